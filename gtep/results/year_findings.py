"""What a user must know before relying on one operating year's results, most serious first."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial

import pandas as pd

from gtep.components.registry import by_rank, parts
from gtep.findings import Finding
from gtep.results.audit.check import Summary
from gtep.results.record import Tables
from gtep.results.solved import UNFINISHED, Findings, ResultTables
from gtep.results.wording import amount


def year_findings(tables: Tables, summary: Summary, unavoidable: Collection[str] = ()) -> Iterator[Finding]:
    """`unavoidable` names the blocks of shortfall that were proven to be the least."""
    yield from failed_checks(tables["audit"])
    is_fixed, is_finished = summary["plan_is_fixed"], summary["status"] == "optimal"
    subject = "dispatch of this plan" if is_fixed else "plan"
    misses = [missed for part in parts(ResultTables) for missed in part.missed(tables, summary)]
    for block, finding, out_of_reach in misses:
        if block in unavoidable:
            unless = " without a penalty elsewhere that costs as much" if len(misses) > 1 else ""
            yield replace(
                finding, template=f"{finding.template} {out_of_reach}: no {subject} comes closer{unless}."
            )
        elif is_finished or not is_fixed:  # An unfinished dispatch's shortfall may be no fault of the plan.
            yield finding

    is_undecided = any(missed.block not in unavoidable for missed in misses)
    ranked: list[Mapping[int, Findings]] = [
        *(part.findings for part in parts(ResultTables)),
        {UNFINISHED: partial(_open_gap, is_undecided)},
    ]
    for find in by_rank(ranked):
        yield from find(tables, summary)


def failed_checks(checks: pd.DataFrame) -> Iterator[Finding]:
    for failed in checks[~checks["passed"]].itertuples():
        size = f"{amount(failed.violation)} {failed.unit}".strip()
        text = f"AUDIT FAILED: '{failed.check}' is off by {size} at {failed.where}. Do not use this plan."
        yield Finding.saying("audit_failed", text, severity="error", amount=float(failed.violation))


def _open_gap(is_undecided: bool, tables: Tables, summary: Summary) -> Iterator[Finding]:
    gap, subject = summary["avoidable_gap"], "dispatch" if summary["plan_is_fixed"] else "plan"
    proven = "has no proven bound"
    if gap is not None:
        proven = f"may cost up to {amount(100 * gap)}% more than the optimum"
        proven += ", unavoidable penalties aside" if summary["unavoidable_penalties"] else ""
    if summary["plan_is_fixed"] and is_undecided:
        proven += ". Whether the plan can serve all load and meet its policies is not known"
    if summary["status"] == "stalled":
        remedy = "More time would not help: try another method or solver, or a larger gap."
        text = f"The solve stalled before it met its gap: this {subject} {proven}. {remedy}"
        yield Finding.saying("solve_stalled", text, amount=gap)
    elif summary["status"] != "optimal":
        remedy = "Raise time_limit to go further."
        text = f"The solve stopped before it met its gap: this {subject} {proven}. {remedy}"
        yield Finding.saying("solve_stopped", text, amount=gap)
