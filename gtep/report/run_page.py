"""The report of one run: of its one year, or of its whole horizon and then of any operating year."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from gtep.case.case import HOURS_PER_DAY
from gtep.components.registry import parts
from gtep.findings import Finding, errors_first, findings_of, label_text
from gtep.report.drawing.plotly_figures import MOST_NAMED_ZONES
from gtep.report.page import render, write_page
from gtep.report.part import ReportPart, notes_at, sections_at
from gtep.report.sections.builds_and_retirements import headline, plan_content
from gtep.report.sections.capacity_and_energy import fleet_content
from gtep.report.sections.convergence_and_audit import convergence_content
from gtep.report.sections.cost_breakdown import cost_table
from gtep.report.sections.full_year_check import change_table, comparison_table, unserved_content
from gtep.report.sections.future_costs import future_content, value_content
from gtep.report.sections.hourly_charts import hourly_view, zone_price_chart
from gtep.report.sections.loss_of_load import reliability_content
from gtep.report.sections.modelled_days import calendar_content
from gtep.report.sections.pathway_charts import pathway_content
from gtep.report.sections.weekly_rent import week_content
from gtep.report.year_details import pack_details
from gtep.results.horizon.operating_years import Label, has_horizon, operating_year, operating_years
from gtep.results.record import NEGLIGIBLE_MW, Results
from gtep.results.year_findings import year_findings


def write_report(results: Results, path: Path) -> None:
    """Write one offline HTML file. After a refinement it describes the refined plan."""
    content = _opening(results)
    plan, real = content["dispatches"][0], content["dispatches"][-1]
    content |= {
        "warnings": _warnings(results, content["is_refined"]),
        "proof": convergence_content(plan),
        "futures": future_content(real),
        "reliability": reliability_content(real),
    }
    if has_horizon(results):
        content |= {
            "pathway": pathway_content(plan.tables) if content["years"] else None,
            "weeks": week_content(plan),
            "value": value_content(results),
            "details": pack_details(real, partial(_detail, results)),
        }
    else:
        content |= _year_content(operating_year(results), content)
    write_page("run.html", path, **content)


def _detail(results: Results, label: Label, years_on_page: int) -> str:
    own = operating_year(results, *label)
    opening = _opening(own, label_text(*label)) | {"warnings": list(map(str, _operating_year_findings(own)))}
    return render("run_detail.html", **opening | _year_content(own, opening, years_on_page))


def _opening(results: Results, label: str = "") -> dict[str, Any]:
    """What a report opens with. `dispatches` has the plan that it describes, and then any check of it."""
    year, year_summary = results.full_year, results.summary.get("full_year")
    is_refined = year is not None and year.summary.get("mode") == "refine"
    if year is not None and not is_refined and _shortfalls_are_in_doubt(year.summary):
        year_summary, year = {"status": year.summary["status"]}, None
    plan = year if year is not None and is_refined else results
    labels, real = operating_years(results), year or results
    return {
        "name": results.summary.get("name"),
        "label": label,
        "years": [own for own in dict.fromkeys(own for own, _ in labels) if own],
        "future_count": len({future for _, future in labels if future}),
        "summary": plan.summary,
        "first": results.summary,
        "year": year_summary,
        "dispatches": [plan] if year is None or is_refined else [results, year],
        "is_refined": is_refined,
        "is_in_doubt": plan.summary["plan_is_fixed"] and _shortfalls_are_in_doubt(plan.summary),
        "is_short": bool(real.tables["zones"]["unserved_mwh"].max() > NEGLIGIBLE_MW),
        "audit_failed": not all(
            own.summary["audit"]["passed"] for own in (results, results.full_year) if own
        ),
        "unserved": None,
        "changes": None,
        "zones": list(plan.tables["zones"]["zone"].unique()),
        "day_count": round(len(results.tables["hours"]) / HOURS_PER_DAY / len(labels)),
        "comparison": comparison_table(real, is_refined),
        "headline": headline(plan.summary),
        "costs": cost_table(plan.summary),
        "misses": {key: miss for part in parts(ReportPart) for key, miss in part.misses.items()},
        # Without planning years, each future would only repeat the plan of the whole.
        "plan": plan_content(plan) if not label or "planning_year" in plan.summary else None,
    }


def _year_content(results: Results, opening: dict[str, Any], years_on_page: int = 0) -> dict[str, Any]:
    """The sections on one operating year."""
    dispatches = opening["dispatches"]
    plan, unserved = dispatches[0], unserved_content(dispatches[-1])
    return {
        "changes": change_table(dispatches[-1]),
        "unserved": unserved,
        "is_short": unserved is not None,
        "fleet": fleet_content(plan.tables),
        "operation": sections_at("operation", plan.tables),
        "system": sections_at("system", plan.tables),
        "has_many_zones": len(opening["zones"]) > MOST_NAMED_ZONES,
        "views": [hourly_view(dispatch, years_on_page) for dispatch in dispatches],
        "zone_prices": [zone_price_chart(dispatch.tables) for dispatch in dispatches],
        "earnings": sections_at("earnings", plan.tables),
        "policies": sections_at("policies", plan.tables),
        "policy_notes": notes_at("policies", plan),
        "calendar": calendar_content(results),
    }


def _shortfalls_are_in_doubt(summary: dict[str, Any]) -> bool:
    """What an unfinished dispatch sheds or misses, a better one might not: it says nothing of the plan."""
    unproven_usd = summary["penalties"] - summary["unavoidable_penalties"]
    return bool(summary["status"] != "optimal" and unproven_usd >= max(0.5, 1e-6 * summary["penalties"]))


def _warnings(results: Results, is_refined: bool) -> list[str]:
    """After a refinement, what was wrong with the first plan is marked as such and goes last."""
    first_plan = (operating_year(results, *label) for label in operating_years(results) if is_refined)
    codes = {finding.code for own in first_plan for finding in year_findings(own.tables, own.summary)}

    def is_superseded(finding: Finding) -> bool:
        return not finding.run and finding.code in codes

    ordered = errors_first(sorted(findings_of(results.summary), key=is_superseded))
    return [f"First plan, since refined: {own}" if is_superseded(own) else str(own) for own in ordered]


def _operating_year_findings(own: Results) -> list[Finding]:
    """The findings of an operating year and of its check, or else of its refinement alone."""
    later = findings_of(own.full_year.summary) if own.full_year else []
    if own.full_year and own.full_year.summary.get("mode") == "refine":
        return later
    return errors_first([*findings_of(own.summary), *(replace(each, run="full_year") for each in later)])
