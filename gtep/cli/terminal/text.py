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


def time_left(seconds: float | None) -> str:
    """To follow what a job is doing. It is no more exact than an estimate deserves."""
    if seconds is None or not 0 < seconds < math.inf:
        return ""
    if seconds < 90:
        return f", about {5 * math.ceil(seconds / 5)} s left"
    return (
        f", about {seconds / 60:.0f} min left" if seconds < 5400 else f", about {seconds / 3600:.1f} h left"
    )
