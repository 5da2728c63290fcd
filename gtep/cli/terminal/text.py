"""Printing. Messages hold users' names, so nothing is read as markup or as a terminal's codes."""

import math
import sys
from pathlib import Path

from rich.console import Console
from rich.text import Text

# Bound now, because Snakemake's own output is sent to a log by replacing sys.stdout and sys.stderr.
stdout = Console(file=sys.stdout, soft_wrap=True, highlight=False)
stderr = Console(file=sys.stderr, soft_wrap=True, highlight=False)
_STARTED_IN = Path.cwd()


def plain(message: object, style: str = "") -> Text:
    letters = (c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(message))
    return Text("".join(letters), style=style)


def print_error(message: object) -> None:
    stderr.print(plain("Error: ", "bold red") + plain(message))


def shown_path(path: Path) -> str:
    """From the folder in which the command was typed, if it lies within that."""
    return str(path.relative_to(_STARTED_IN) if path.is_relative_to(_STARTED_IN) else path)


def dollars(amount: float | None) -> str:
    if amount is None or not math.isfinite(amount):
        return "unknown"
    return f"${amount:,.0f}" if abs(amount) < 1e15 else f"${amount:.4g}"


def percent(share: float | None) -> str:
    return "unknown" if share is None or not math.isfinite(share) else f"{share:.4%}"
