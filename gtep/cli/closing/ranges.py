"""The ranges of near-optimal alternatives, as the command prints them."""

import csv
from pathlib import Path

from gtep.cli.terminal.text import plain, shown_path, stdout

_COLUMNS = ("least_mw", "optimal_mw", "most_mw")


def print_ranges(path: Path) -> None:
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    width = max(len(text) for text in ["Type", *(row["type"] for row in rows)])
    line = f"{{:<{width}}}  {{:>6}} {{:>12}} {{:>12}} {{:>12}}".format
    stdout.print(plain("\n" + line("Type", "Slack", "Least MW", "Optimal MW", "Most MW"), "bold"))
    for row in rows:
        sizes = (f"{float(row[name]):,.0f}" if row[name] else "no plan" for name in _COLUMNS)
        stdout.print(plain(line(row["type"], f"{100 * float(row['slack']):g}%", *sizes)))
    stdout.print(plain(f"In service in the last planning year. {shown_path(path)} has their bounds.", "dim"))
