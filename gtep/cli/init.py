from gtep.cli.commands.example_study import write_example_study  # noqa: F401  SHIM
