"""The report of a study: outcomes against the swept values, and scenarios side by side."""

from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from gtep.case.problems import some
from gtep.report.drawing.numbers import VISIBLE_MW, percent, quantity
from gtep.report.drawing.table import Table, amount_columns, make_table
from gtep.report.drawing.words import plain_name, scenario_name, setting_meaning
from gtep.report.page import write_page
from gtep.report.sections.near_optimal_ranges import range_content
from gtep.report.sections.reference_differences import difference_content
from gtep.report.sections.scenario_charts import horizon_charts, side_by_side
from gtep.report.sections.sweep_charts import OUTCOMES, base_name, sweep_chart, value_text
from gtep.report.sections.terms import technology_terms
from gtep.results.basis import FULL_YEAR, basis_of
from gtep.results.outputs import cost_names
from gtep.results.record import NEGLIGIBLE_MW, Tables
from gtep.results.sampled_figures import with_error

_SHOWN = "shown_"
_OVER_YEARS = {"cost": "Present value of cost", "emissions_tons": "Emissions in the mean year"}
_STATUSES = {
    "optimal": "Solved",
    "time_limit": "Stopped early",
    "stalled": "Stalled",
    "infeasible": "No plan is possible",
    "failed": "No plan was found",
}


def write_study_report(tables: Tables, swept: list[str], path: Path) -> None:
    """Write one offline HTML file from the comparison tables, whose columns `swept` hold the swept values.

    Its figures are those of the scenarios' own pages: for the full year, where that is known.
    """
    shown = {name.removeprefix(_SHOWN): table for name, table in tables.items() if name.startswith(_SHOWN)}
    shown["costs"] = _present_costs(shown)
    given = _scenarios(tables, shown)
    outcomes, has_years = _outcomes(shown, given), "year" in shown["costs"]
    titles = {name: title for name, (title, _) in OUTCOMES.items()} | (_OVER_YEARS if has_years else {})
    varied = [name for name in swept if given[name].nunique(dropna=False) > 1]
    solved = given[given["objective"].notna()]
    names, ranked = _short_names(given, swept, varied)[solved.index], outcomes["cost"].dropna().sort_values()
    common, troubles = _troubles(solved)
    on_days = solved[(solved["time_structure"] == "clustered") & ~solved["is_refined"]]
    meanings = dict(shown["sweeps"][["name", "meaning"]].to_numpy()) if "sweeps" in shown else {}
    write_page(
        "study.html",
        path,
        count=len(given),
        has_years=has_years,
        is_mixed=has_years and shown["costs"]["year"].isna().any(),
        has_futures="operating_years" in shown and any(shown["operating_years"]["future"]),
        tag=_tag(solved),
        solved_count=len(solved),
        extremes=[
            dict(outcomes.loc[n], name=given["scenario"][n], basis=given["basis"][n])
            for n in [*ranked.index[:1], *ranked.index[-1:]]
        ],
        has_penalties=outcomes["penalties"].max() >= 0.5,
        largest_gap=given["avoidable_gap"].astype(float).max(),
        days_errors=on_days["days_error"].tolist() if len(solved) > 1 else [],
        failing_count=int((given["full_year_failures"] != "").sum()),
        missing_target=[scenario_name(name) for name in given["scenario"][given["misses_target"] == 1]],
        target_count=int(given["misses_target"].count()),
        warnings=[*_warnings(given, outcomes), *(f"In every plan: {text}" for text in common)],
        failed_audits=[scenario_name(name) for name in given["scenario"][given["audit_passed"] == 0]],
        troubles=troubles,
        links=[quote(link) for link in given["report"]],
        scenarios=_scenario_table(given, swept, outcomes, titles),
        varied={
            plain_name(name): meanings.get(name) or setting_meaning(name.removesuffix("_setting"))
            for name in varied
        },
        sweeps={
            name: [sweep_chart(given["scenario"], given[swept], across, outcomes[name]) for across in varied]
            for name in OUTCOMES
            if varied and outcomes[name].abs().max() > VISIBLE_MW
        },
        outcome_titles=titles,
        ranges=range_content(tables),
        differences=difference_content(tables),
        charts=side_by_side(shown, solved["scenario"], names) if len(solved) else {},
        horizon=horizon_charts(shown, solved["scenario"], names) if len(solved) else {},
        technologies=technology_terms(shown["builds"]["technology"]),
    )


def _scenarios(tables: Tables, shown: Tables) -> pd.DataFrame:
    """How each scenario's solve went, with the figures of its own page."""
    given = tables["scenarios"].reset_index(drop=True)
    best = shown["scenarios"].set_index("scenario").reindex(given["scenario"]).reset_index()
    is_later = best["time_structure"].notna() & (best["time_structure"] != given["time_structure"])
    is_refined = is_later & (best["plan_is_fixed"] == 0)
    return given.assign(
        **{name: best[name] for name in ("penalties", "unserved_mwh", "emissions_tons")},
        **{name: given[name].mask(is_refined, best[name]) for name in ("status", "avoidable_gap")},
        basis=[basis_of(row) if pd.notna(row["objective"]) else None for row in best.to_dict("records")],
        is_refined=is_refined,
        misses_target=given.get("misses_target", float("nan")),
        days_cost=_spent(_present_costs(tables), given["scenario"]).where(is_later & ~is_refined),
    )


def _tag(solved: pd.DataFrame) -> str:
    """Nothing if every plan was made on every hour."""
    if (solved["time_structure"] == "full_year").all():
        return ""
    return solved["basis"].iloc[0] if solved["basis"].nunique() == 1 else f"{FULL_YEAR}, where known"


def _present_costs(tables: Tables) -> pd.DataFrame:
    costs = tables["costs"]
    if "year" not in costs:
        return costs
    weights = tables["operating_years"].drop_duplicates(["scenario", "year"])[["scenario", "year", "weight"]]
    weighted = costs.merge(weights, how="left", on=["scenario", "year"])
    return weighted.assign(cost_usd=weighted["cost_usd"] * weighted["weight"])


def _total(rows: pd.DataFrame, name: str, scenarios: pd.Series) -> pd.Series:
    return scenarios.map(rows.groupby("scenario")[name].sum()).astype(float).fillna(0.0)


def _spent(costs: pd.DataFrame, scenarios: pd.Series) -> pd.Series:
    return _total(costs[~costs["component"].isin(cost_names("penalty"))], "cost_usd", scenarios)


def _outcomes(shown: Tables, scenarios: pd.DataFrame) -> pd.DataFrame:
    """A column for each of OUTCOMES, in the order of `scenarios`, and NaN where there is no plan."""
    names, builds = scenarios["scenario"], shown["builds"]
    outcomes = scenarios.reindex(columns=list(OUTCOMES)).assign(
        cost=_spent(shown["costs"], names),
        retired=_total(builds, "retired_mw", names),
        price=names.map(shown["prices"].groupby("scenario")["mean_price_per_mwh"].mean()),
        **{
            kind: _total(builds[builds["kind"] == kind], "built_mw", names)
            for kind in ("generator", "storage", "line")
        },
    )
    return outcomes.astype(float).where(scenarios["objective"].notna(), axis=0)


def _warnings(scenarios: pd.DataFrame, outcomes: pd.DataFrame) -> list[str]:
    warnings = [
        f"{scenario_name(row.scenario)} has no plan ({row.status}). {row.error}"
        for row in scenarios[scenarios["objective"].isna()].fillna({"error": ""}).itertuples()
    ]
    for applies, what in (
        (scenarios["status"] == "time_limit", "The solve stopped short of its target"),
        (scenarios["status"] == "stalled", "The solve stalled short of its target"),
        (outcomes["unserved_mwh"] > NEGLIGIBLE_MW, "Load is shed"),
        (outcomes["penalties"] >= 1, "Penalties are paid"),
    ):
        if applies.any():
            names = [f"\u201c{scenario_name(name)}\u201d" for name in scenarios["scenario"][applies]]
            warnings.append(f"{what} in {'every scenario' if applies.all() else some(names)}.")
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
    names = [scenario_name(base_name(name, len(swept))) for name in scenarios["scenario"]]
    columns: dict[str, Any] = {"Scenario": names}
    # The trailing space keeps a swept value apart from a column of ours with the same header.
    columns |= {f"{plain_name(name)} ": scenarios[name].map(value_text).astype(object) for name in swept}
    results = (
        scenarios["status"]
        .map(_STATUSES)
        .mask(scenarios["full_year_failures"] != "", "Fails on the full year")
        .mask(scenarios["misses_target"] == 1, "Misses the reliability target")
    )
    columns["Result"] = results.mask(scenarios["audit_passed"] == 0, "Failed its audit")
    if scenarios["basis"].nunique() > 1:
        columns["Figures are for"] = scenarios["basis"]
    amounts = {
        titles[name]: (outcomes[name], OUTCOMES[name][1])
        for name in ("penalties", "emissions_tons", "unserved_mwh")
    }
    costs = {titles["cost"]: outcomes["cost"], "Cost on the representative days": scenarios["days_cost"]}
    figures = {
        title: [quantity(usd, "$") for usd in own] for title, own in costs.items() if own.notna().any()
    }
    if "lole_days" in scenarios:
        risks = zip(scenarios["lole_days"], scenarios["lole_days_se"], strict=True)
        figures["Highest LOLE (days a year)"] = [
            with_error(*own) if pd.notna(own[0]) else "" for own in risks
        ]
    gaps = {"Proven gap": scenarios["avoidable_gap"].map(percent)}
    numeric = (f"{plain_name(name)} " for name in swept if pd.api.types.is_numeric_dtype(scenarios[name]))
    return make_table(columns | figures | amount_columns(amounts) | gaps, figures=(*numeric, *figures, *gaps))


def _short_names(scenarios: pd.DataFrame, swept: list[str], varied: list[str]) -> pd.Series:
    """Only what tells scenarios apart: their own names, then their swept values."""
    bases = scenarios["scenario"].map(lambda name: scenario_name(base_name(name, len(swept))))
    parts = [bases] if bases.nunique() > 1 or not varied else []
    parts += [scenarios[name].map(value_text) for name in varied]
    return pd.Series([" \u00b7 ".join(row) for row in zip(*parts, strict=True)])
