from gtep.report.run_page import write_report  # noqa: F401  SHIM
