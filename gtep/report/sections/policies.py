from gtep.components.rps.report import rps_content as policy_content  # noqa: F401  SHIM
