from gtep.report.study_page import write_study_report  # noqa: F401  SHIM
