from gtep.cli.terminal.job_failures import failure  # noqa: F401  SHIM
