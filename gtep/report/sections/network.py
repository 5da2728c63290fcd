from gtep.components.lines.report import network_content  # noqa: F401  SHIM
