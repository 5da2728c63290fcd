"""What a plan's failure on the full year costs, and the command that fixes it."""

import os
import shlex
import subprocess
from collections.abc import Sequence
from typing import Any

from gtep.case.problems import some
from gtep.case.read.setting_values import canonical_key
from gtep.cli.closing.key_figures import cost_basis
from gtep.cli.terminal.text import dollars
from gtep.full_year.plan_failures import full_year_failures, missed_constraints
from gtep.pipeline.study.definition import Study

_REFINE = "full_year=refine"


def remedy(summaries: dict[str, Any], study: Study, arguments: Sequence[str]) -> str:
    """`arguments` are those of the gtep command that does this run. Empty if no check found a failure."""
    checked = {
        name: summary for name, summary in summaries.items() if summary["settings"]["full_year"] == "check"
    }
    failed = {name: summary for name, summary in checked.items() if full_year_failures(summary)}
    if not failed:
        return ""
    lines = [
        _failure("this plan" if study.is_single_run else name, summary) for name, summary in failed.items()
    ]
    if len(lines) > 4:
        lines[3:] = [f"The plans of {some(list(failed)[3:], most=3)} fail there too."]
    has_floor = any(summary.get("unavoidable_penalties") for summary in failed.values())
    aim = "To mend as much of that as can be mended" if has_floor else "To mend that"
    if "full_year" in study.varied_settings:
        return "\n".join([*lines, f"{aim}, set `full_year: refine` in the study file, and run it again."])
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    command = join(["gtep", *_without_full_year(arguments), "--set", _REFINE])
    return "\n".join([*lines, f"{aim}, optimise the plan on every hour:", f"  {command}"])


def _failure(subject: str, summary: dict[str, Any]) -> str:
    year, failure = summary["full_year"], f"On the full year, {subject} {full_year_failures(summary)}."
    if "penalties" not in year or (missed_constraints(year) and year["penalties"] < 1):
        return failure
    penalties, rest = dollars(year["penalties"]), dollars(year["cost_without_penalties"])
    return f"{failure} That costs {penalties} {cost_basis(year)}, beside {rest} for all else."


def _without_full_year(arguments: Sequence[str]) -> list[str]:
    kept: list[str] = []
    for argument in arguments:
        is_value = kept[-1:] == ["--set"]
        key = argument.removeprefix("--set=").partition("=")[0].strip()
        if (is_value or argument.startswith("--set=")) and canonical_key(key) == "full_year":
            kept = kept[:-1] if is_value else kept
        else:
            kept.append(argument)
    return kept
