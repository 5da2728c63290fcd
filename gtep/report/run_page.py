"""The report of one run: of its one year, or of its whole horizon and then of any operating year."""

from functools import partial
from pathlib import Path
from typing import Any

from gtep.case.case import HOURS_PER_DAY
from gtep.findings import label_text
from gtep.report.bases import Bases
from gtep.report.drawing.plotly_figures import MOST_NAMED_ZONES
from gtep.report.page import render, write_page
from gtep.report.part import notes_at, sections_at
from gtep.report.sections.builds_and_retirements import headline, plan_content
from gtep.report.sections.capacity_and_energy import fleet_content
from gtep.report.sections.convergence_and_audit import convergence_content
from gtep.report.sections.cost_breakdown import cost_table, other_totals
from gtep.report.sections.full_year_check import change_table, comparison_table, unserved_content
from gtep.report.sections.future_costs import future_content, value_content
from gtep.report.sections.hourly_charts import hourly_view, zone_price_chart
from gtep.report.sections.loss_of_load import reliability_content
from gtep.report.sections.modelled_days import calendar_content
from gtep.report.sections.pathway_charts import pathway_content
from gtep.report.sections.terms import technology_terms
from gtep.report.sections.verdicts_and_warnings import audit_failed, run_warnings, verdicts, year_warnings
from gtep.report.sections.weekly_rent import week_content
from gtep.report.year_details import pack_details
from gtep.results.basis import shortfalls_are_in_doubt
from gtep.results.horizon.operating_years import Label, has_horizon, operating_years
from gtep.results.record import NEGLIGIBLE_MW, Results
from gtep.solve.resources import Resources


def write_report(
    results: Results, path: Path, study_link: str = "", resources: Resources | None = None
) -> None:
    """Write one offline HTML file. After a refinement it describes the refined plan."""
    bases = Bases.of(results)
    content = _opening(bases)
    content |= {
        "study_link": study_link,
        "verdicts": verdicts(results),
        "audit_failed": audit_failed(results),
        "warnings": run_warnings(bases),
        "proof": convergence_content(results),
        "futures": future_content(bases.best),
        "loss_of_load": reliability_content(bases.best),
        "reliability": sections_at("reliability", bases),
        "accounts": sections_at("accounts", bases),
        "technologies": technology_terms(
            [name for kind in ("generators", "storage") for name in results.tables[kind]["technology"]]
        ),
    }
    if has_horizon(results):
        content |= {
            "pathway": pathway_content(bases) if content["years"] else None,
            "weeks": week_content(bases.planning, resources),
            "value": value_content(results),
            "details": pack_details(bases.best, partial(_detail, bases), resources),
        }
    else:
        content |= _year_content(bases.in_year())
    write_page("run.html", path, **content)


def _detail(whole: Bases, label: Label, years_on_page: int) -> str:
    bases = whole.in_year(label)
    own = {"warnings": year_warnings(bases), "audit_failed": audit_failed(bases.stored)}
    content = _opening(bases, label_text(*label)) | own | _year_content(bases, years_on_page)
    return render("run_detail.html", **content)


def _opening(bases: Bases, label: str = "") -> dict[str, Any]:
    """What a report opens with, and so does the part on each operating year."""
    first, plan, best, labels = bases.first, bases.planning, bases.best, operating_years(bases.first)
    return {
        "name": first.summary.get("name"),
        "label": label,
        "years": [own for own in dict.fromkeys(own for own, _ in labels) if own],
        "future_count": len({future for _, future in labels if future}),
        "first": first.summary,
        "summary": plan.summary,
        "real": best.summary,
        "tag": bases.tag(best),
        "plan_tag": bases.tag(plan),
        "first_tag": bases.tag(first),
        "is_refined": bases.is_refined,
        "is_checked": bases.is_checked,
        "is_in_doubt": plan.summary["plan_is_fixed"] and shortfalls_are_in_doubt(plan.summary),
        "is_short": bool(best.summary["unserved_mwh"] > NEGLIGIBLE_MW),
        "unserved": None,
        "changes": None,
        "zones": list(plan.tables["zones"]["zone"].unique()),
        "day_count": round(len(first.tables["hours"]) / HOURS_PER_DAY / len(labels)),
        "comparison": comparison_table(bases),
        "headline": headline(plan.summary),
        "costs": cost_table(best.summary),
        "other_totals": other_totals(best.summary),
        # Without planning years, each future would only repeat the plan of the whole.
        "plan": plan_content(plan) if not label or "planning_year" in plan.summary else None,
    }


def _year_content(bases: Bases, years_on_page: int = 0) -> dict[str, Any]:
    """The sections on one operating year."""
    best, unserved = bases.best, unserved_content(bases.best)
    return {
        "changes": change_table(best),
        "unserved": unserved,
        "is_short": unserved is not None,
        "fleet": fleet_content(best.tables),
        **{place: sections_at(place, bases) for place in ("operation", "system", "earnings", "policies")},
        "has_many_zones": len(best.tables["zones"]) > MOST_NAMED_ZONES,
        "views": [hourly_view(dispatch, years_on_page) for dispatch in bases.dispatches],
        "zone_prices": [zone_price_chart(dispatch.tables) for dispatch in bases.dispatches],
        "policy_notes": notes_at("policies", bases.planning),
        "calendar": calendar_content(bases.first),
    }
