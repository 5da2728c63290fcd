"""The report of one run."""

from pathlib import Path
from typing import Any

import pandas as pd

from gtep.case.data import HOURS_PER_DAY
from gtep.report.drawing.colours import BLUE
from gtep.report.drawing.figures import Figure, stacked_bars
from gtep.report.page import write_page
from gtep.report.sections.candidates import candidate_content
from gtep.report.sections.days import calendar_content
from gtep.report.sections.fleet import fleet_content
from gtep.report.sections.full_year import change_table, comparison_table, unserved_content
from gtep.report.sections.hourly import hourly_view
from gtep.report.sections.network import network_content
from gtep.report.sections.policies import policy_content
from gtep.report.sections.proof import proof_content
from gtep.results.data import Results
from gtep.results.plan_warnings import plan_warnings


def write_report(results: Results, path: Path) -> None:
    """Write one offline HTML file. After a refinement it describes the refined plan."""
    year, year_summary = results.full_year, results.summary.get("full_year")
    is_refined = year is not None and year.summary.get("mode") == "refine"
    if year is not None and not is_refined and _shortfalls_are_in_doubt(year.summary):
        year_summary, year = {"status": year.summary["status"]}, None
    plan = year if year is not None and is_refined else results
    dispatches = [plan] if year is None or is_refined else [results, year]
    write_page(
        "run.html",
        path,
        name=results.summary.get("name"),
        summary=plan.summary,
        first=results.summary,
        year=year_summary,
        is_refined=is_refined,
        is_in_doubt=plan.summary["plan_is_fixed"] and _shortfalls_are_in_doubt(plan.summary),
        warnings=_warnings(results, is_refined),
        zones=list(plan.tables["zones"]["zone"]),
        day_count=len(results.tables["hours"]) // HOURS_PER_DAY,
        comparison=comparison_table(year or results, is_refined),
        changes=change_table(year or results),
        unserved=unserved_content(year or results),
        fleet=fleet_content(plan),
        network=network_content(plan.tables),
        views=[hourly_view(dispatch) for dispatch in dispatches],
        zone_prices=[_zone_prices(dispatch.tables["zones"]) for dispatch in dispatches],
        candidates=candidate_content(plan),
        policies=policy_content(plan.tables),
        calendar=calendar_content(results),
        proof=proof_content(plan),
    )


def _shortfalls_are_in_doubt(summary: dict[str, Any]) -> bool:
    """What an unfinished dispatch sheds or misses, a better one might not: it says nothing of the plan."""
    unproven_usd = summary["penalties"] - summary["unavoidable_penalties"]
    return bool(summary["status"] != "optimal" and unproven_usd >= max(0.5, 1e-6 * summary["penalties"]))


def _warnings(results: Results, is_refined: bool) -> list[str]:
    """After a refinement, what was wrong with the first plan is marked as such and goes last."""
    superseded = tuple(plan_warnings(results.tables, results.summary)) if is_refined else ()
    ordered = sorted(
        results.summary["warnings"],
        key=lambda text: ("AUDIT FAILED" not in text, text.startswith(superseded)),
    )
    return [f"First plan, since refined: {text}" if text.startswith(superseded) else text for text in ordered]


def _zone_prices(zones: pd.DataFrame) -> Figure:
    prices = zones.set_index("zone")[["mean_price_per_mwh"]].set_axis(["Mean price"], axis=1)
    chart = stacked_bars(prices, "Mean price", "$/MWh", lambda _: BLUE, across="Zone")
    chart["layout"]["height"] = 280
    return chart
