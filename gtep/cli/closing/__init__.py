"""What a command prints when it ends."""

from gtep.cli.closing.message import print_closing  # noqa: F401  SHIM
