"""`gtep compare`: a study's comparison, of results that exist already."""

import os
import tempfile
from collections import Counter
from pathlib import Path

import pandas as pd

from gtep.cli.terminal.text import dollars, plain, shown_path, stdout
from gtep.errors import InputError
from gtep.pipeline.cache.store import FOLDER_NAME
from gtep.pipeline.publish import publish
from gtep.pipeline.study.comparison import Finished, compare_scenarios, write_comparison
from gtep.report.study_page import write_study_report
from gtep.results.record import Tables
from gtep.results.writers.folder import SUMMARY_FILE

MOST_RUNS = 100


def compare_runs(folders: list[Path], out: Path) -> None:
    """The first is the reference."""
    _check(folders, out)
    names = _names([folder.resolve() for folder in folders])
    tables = compare_scenarios(
        [
            Finished(name, {}, folder, reference=names[0] * (name != names[0]), link=_link(folder, out))
            for name, folder in zip(names, folders, strict=True)
        ]
    )
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".staged-", dir=out) as scratch:
        files, page = Path(scratch, "comparison"), Path(scratch, "page")
        write_comparison(tables, files)
        write_study_report(tables, [], page / "report.html")
        warnings = publish(files, out / "comparison", last="scenarios.csv")[1]
        warnings += publish(page, out, last="report.html")[1]

    _print_totals(tables, names[0])
    stdout.print(plain(f"\nTables: {shown_path(out / 'comparison')}"))
    stdout.print(plain(f"Report: {shown_path(out / 'report.html')}"))
    cautions = tables["cautions"]
    labelled = [*zip(" (" + cautions["scenario"] + ")", cautions["caution"], strict=True)]
    for whose, text in [*labelled, *(("", text) for text in warnings)]:
        stdout.print(plain(f"WARNING{whose}: ", "bold reverse yellow") + plain(text, "yellow"))


def _check(folders: list[Path], out: Path) -> None:
    if not 2 <= len(folders) <= MOST_RUNS:
        raise InputError(f"Give from 2 to {MOST_RUNS} folders of results. The first is the reference.")
    for folder in folders:
        if not (folder / SUMMARY_FILE).is_file() and (folder / "scenarios").is_dir():
            example = folder / "scenarios" / "NAME"
            raise InputError(f"{folder} holds a study. Name the folders of its scenarios, as in {example}.")
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Give a folder for the comparison.")
    if (out / SUMMARY_FILE).exists() or (out / FOLDER_NAME).exists():
        raise InputError(
            f"{out} holds the results of a run or a study, which the comparison would replace. "
            "Give another folder to --out."
        )


def _names(folders: list[Path]) -> list[str]:
    """The shortest ends of their paths that tell them apart. A folder that is given again is numbered."""
    depth, deepest = 1, max(len(folder.parts) for folder in folders)
    while depth < deepest and len({folder.parts[-depth:] for folder in folders}) < len(set(folders)):
        depth += 1
    names, seen = [], Counter[str]()
    for folder in folders:
        name = Path(*folder.parts[-depth:]).as_posix()
        while seen[name]:
            name = f"{name} again"
        seen[name] += 1
        names.append(name)
    return names


def _link(folder: Path, out: Path) -> str:
    try:
        return Path(os.path.relpath(folder.resolve(), out.resolve())).as_posix()
    except ValueError:  # On another drive.
        return ""


def _print_totals(tables: Tables, reference: str) -> None:
    totals = tables["total_differences"].set_index(["scenario", "measure"])
    names = list(totals.index.unique("scenario"))
    heading = f"Against {reference}"
    line = f"{{:<{max(map(len, [heading, *names]))}}} {{:>18}} {{:>15}} {{:>14}}  {{}}".format
    stdout.print(plain(line(heading, "Cost", "Emissions (t)", "Inputs changed", "Hours"), "bold"))
    changed = tables["input_differences"]["scenario"].value_counts()
    for name in names:
        usd, tons = (totals["difference_value"][name, key] for key in ("objective", "emissions_tons"))
        cost = "-+"[bool(usd > -0.5)] + dollars(abs(usd))
        figures = ("not comparable", "") if pd.isna(usd) else (cost, f"{round(tons):+,}")
        stdout.print(plain(line(name, *figures, changed.get(name, 0), totals["basis"][name, "objective"])))
