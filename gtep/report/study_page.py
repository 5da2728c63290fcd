"""The report of a study: outcomes against the swept values, and scenarios side by side."""

from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from gtep.case.problems import some
from gtep.full_year.ranking import ranking_caution
from gtep.report.drawing.numbers import VISIBLE_MW, percent, unit_for
from gtep.report.drawing.table import Table, make_table
from gtep.report.page import write_page
from gtep.report.sections.scenario_charts import horizon_charts, side_by_side
from gtep.report.sections.sweep_charts import OUTCOMES, base_name, sweep_chart, value_text
from gtep.results.outputs import cost_names
from gtep.results.record import NEGLIGIBLE_MW, Tables

_OVER_YEARS = {"cost": "Present value", "emissions_tons": "Emissions in the mean year"}


def write_study_report(tables: Tables, swept: list[str], path: Path) -> None:
    """Write one offline HTML file from the comparison tables, whose columns `swept` hold the swept values."""
    given = tables["scenarios"].reset_index(drop=True)
    tables = tables | {"costs": _present_costs(tables)}
    outcomes, has_years = _outcomes(tables, given), "year" in tables["costs"]
    titles = {name: title for name, (title, _) in OUTCOMES.items()} | (_OVER_YEARS if has_years else {})
    is_solved = given["objective"].notna()
    solved = given["scenario"][is_solved]
    values = given[swept]
    varied = [name for name in swept if values[name].nunique(dropna=False) > 1]
    common, troubles = _troubles(given[is_solved])
    names = _short_names(given, swept, varied)[is_solved]
    hours = given[is_solved].reindex(columns=["time_structure", "days_error"])  # Older tables lack them.
    days_errors = hours["days_error"][hours["time_structure"] == "clustered"]
    write_page(
        "study.html",
        path,
        count=len(given),
        has_years=has_years,
        is_mixed=has_years and tables["costs"]["year"].isna().any(),
        has_futures="operating_years" in tables and any(tables["operating_years"]["future"]),
        solved_count=len(solved),
        cheapest=given.loc[given["avoidable_cost"].idxmin()] if len(solved) else None,
        most_expensive=given.loc[given["avoidable_cost"].idxmax()] if len(solved) else None,
        largest_gap=given["avoidable_gap"].astype(float).max(),
        ranking_caution=ranking_caution(days_errors.tolist()) if len(solved) > 1 else "",
        days_error=percent(days_errors.max()) if days_errors.notna().any() else "Not measured",
        unavoidable_count=int((given["unavoidable_penalties"] > 0).sum()),
        failing_count=int((given["full_year_failures"] != "").sum()),
        warnings=[
            *_warnings(given, outcomes),
            *(f"In every plan: {text}" for text in common),
        ],
        audit_failed=(given["audit_passed"] == 0).any(),
        troubles=troubles,
        links=[quote(link) for link in given["report"]],
        scenarios=_scenario_table(given, swept, outcomes, titles),
        varied=varied,
        sweeps={
            name: [sweep_chart(given["scenario"], values, across, outcomes[name]) for across in varied]
            for name in OUTCOMES
            if varied and outcomes[name].abs().max() > VISIBLE_MW
        },
        outcome_titles=titles,
        charts=side_by_side(tables, solved, names) if len(solved) else {},
        horizon=horizon_charts(tables, solved, names) if len(solved) else {},
    )


def _present_costs(tables: Tables) -> pd.DataFrame:
    costs = tables["costs"]
    if "year" not in costs:
        return costs
    weights = tables["operating_years"].drop_duplicates(["scenario", "year"])[["scenario", "year", "weight"]]
    weighted = costs.merge(weights, how="left", on=["scenario", "year"])
    return weighted.assign(cost_usd=weighted["cost_usd"] * weighted["weight"])


def _outcomes(tables: Tables, scenarios: pd.DataFrame) -> pd.DataFrame:
    """A column for each of OUTCOMES, in the order of `scenarios`, and NaN where there is no plan."""
    names, costs, builds = scenarios["scenario"], tables["costs"], tables["builds"]

    def total(rows: pd.DataFrame, name: str) -> pd.Series:
        return names.map(rows.groupby("scenario")[name].sum()).astype(float).fillna(0.0)

    is_penalty = costs["component"].isin(cost_names("penalty"))
    outcomes = scenarios.reindex(columns=list(OUTCOMES)).assign(
        cost=total(costs[~is_penalty], "cost_usd"),
        penalties=total(costs[is_penalty], "cost_usd"),
        retired=total(builds, "retired_mw"),
        price=names.map(tables["prices"].groupby("scenario")["mean_price_per_mwh"].mean()),
        **{
            kind: total(builds[builds["kind"] == kind], "built_mw")
            for kind in ("generator", "storage", "line")
        },
    )
    return outcomes.astype(float).where(scenarios["objective"].notna(), axis=0)


def _warnings(scenarios: pd.DataFrame, outcomes: pd.DataFrame) -> list[str]:
    warnings = [
        f"{row.scenario} has no plan ({row.status}). {row.error if isinstance(row.error, str) else ''}"
        for row in scenarios[scenarios["objective"].isna()].itertuples()
    ]
    if len(failed := scenarios["scenario"][scenarios["audit_passed"] == 0]):
        warnings.insert(0, f"AUDIT FAILED in {', '.join(failed)}. Do not use those plans.")
    names = scenarios["scenario"]
    for applies, what in (
        (scenarios["status"] == "time_limit", "Stopped before meeting the gap"),
        (scenarios["status"] == "stalled", "The solve stalled short of the gap"),
        (scenarios["full_year_failures"] != "", "The plan fails on the full year"),
        (outcomes["unserved_mwh"] > NEGLIGIBLE_MW, "Load is shed"),
        (outcomes["penalties"] >= 1, "Penalties are paid"),
    ):
        if applies.any():
            where = "every scenario" if applies.all() else some(names[applies])
            warnings.append(f"{what} in {where}.")
    return warnings


def _troubles(solved: pd.DataFrame) -> tuple[list[str], list[dict[str, Any]]]:
    """The warnings that several plans all have, and each plan's others, with full-year failures first."""
    lists = [text.splitlines() for text in solved["warnings"]]
    common = [text for text in lists[0] if all(text in own for own in lists)] if len(lists) > 1 else []
    troubles = [
        {
            "scenario": row.scenario,
            "link": quote(row.report),
            "failures": row.full_year_failures,
            "warnings": [text for text in own if text not in common],
        }
        for row, own in zip(solved.itertuples(), lists, strict=True)
    ]
    troubled = [each for each in troubles if each["failures"] or each["warnings"]]
    return common, sorted(troubled, key=lambda each: not each["failures"])


def _scenario_table(
    scenarios: pd.DataFrame, swept: list[str], outcomes: pd.DataFrame, titles: dict[str, str]
) -> Table:
    columns: dict[str, Any] = {"Scenario": [base_name(name, len(swept)) for name in scenarios["scenario"]]}
    # The trailing space keeps a swept value apart from a column of ours with the same header.
    columns |= {f"{name} ": scenarios[name].map(value_text).astype(object) for name in swept}
    columns |= {
        "Status": scenarios["status"].str.replace("_", " "),
        "Gap": scenarios["avoidable_gap"].map(percent),
    }
    for name in (
        "cost",
        "penalties",
        "emissions_tons",
        "unserved_mwh",
        "full_year_objective",
        "full_year_unserved_mwh",
    ):
        if name == "cost" or outcomes[name].abs().max() > VISIBLE_MW:
            divisor, unit = unit_for(outcomes[name], OUTCOMES[name][1])
            columns[f"{titles[name]} ({unit})"] = outcomes[name] / divisor
    return make_table(columns, figures=("Gap",))


def _short_names(scenarios: pd.DataFrame, swept: list[str], varied: list[str]) -> pd.Series:
    """Only what tells scenarios apart: their own names, then their swept values."""
    bases = scenarios["scenario"].map(lambda name: base_name(name, len(swept)))
    parts = [bases] if bases.nunique() > 1 or not varied else []
    parts += [scenarios[name].map(value_text) for name in varied]
    return pd.Series([" \u00b7 ".join(row) for row in zip(*parts, strict=True)])
