"""What is built and retired: in one operating year, or over a horizon."""

from typing import Any

import numpy as np
import pandas as pd

from gtep.report.drawing.numbers import VISIBLE_MW, listed, number, unit_for
from gtep.report.drawing.table import Table, make_table, text_columns
from gtep.results.arrays import ratio
from gtep.results.horizon.operating_years import operating_year, operating_years
from gtep.results.record import Results, Tables

_PLAN_TABLES = ("generators", "storage", "lines", "vintages")
_NOUNS = {"generators": "generation", "storage": "storage", "lines": "transmission"}
_CAUSES = {"retired_early_mw": "Retire", "retired_by_age_mw": "Retires by age", "end_of_life_mw": "Life ends"}


def plan_content(results: Results) -> dict[str, Any]:
    assets = _planned_assets(results)
    return {"by_technology": _by_technology(assets), "projects": _projects(assets)}


def all_assets(tables: Tables) -> pd.DataFrame:
    lines, storage = tables["lines"], tables["storage"]
    whole_mwh = storage["built_mw"] * ratio(storage["energy_mwh"], storage["power_mw"])
    parts = [
        tables["generators"].assign(kind="generator"),
        storage.assign(kind="storage", built_mwh=storage.get("built_mwh", whole_mwh), energy_mwh=0.0),
        lines.assign(kind="line", technology="Line", zone=lines["from_zone"] + " \u2013 " + lines["to_zone"]),
    ]
    return pd.concat(parts, ignore_index=True)


def _planned_assets(results: Results) -> pd.DataFrame:
    """In each planning year, with the yearly cost of what is new then. All futures have the same plan."""
    tables = {name: results.tables[name] for name in results.tables if name in _PLAN_TABLES}
    labels, plan, parts = operating_years(results), Results(results.summary, tables), []
    for year in dict.fromkeys(year for year, _ in labels):
        own = operating_year(plan, year, labels[0][1])
        assets = all_assets(own.tables)
        if "vintages" in own.tables:
            new = own.tables["vintages"][own.tables["vintages"]["vintage"] == own.summary["planning_year"]]
            kinds = new["kind"].str.split("_").str[0].astype("str")
            usd = new.groupby([kinds, "name"])["investment_usd"].sum()
            assets["investment_usd"] = usd.reindex(assets.set_index(["kind", "name"]).index).to_numpy()
        parts.append(assets.assign(year=year) if year else assets)
    return pd.concat(parts, ignore_index=True)


def headline(summary: dict[str, Any]) -> str:
    """In one unit throughout."""
    amounts = {
        kind: mw
        for kind, mw in (summary["built_mw"] | {"": summary["retired_mw"]}).items()
        if mw > VISIBLE_MW
    }
    divisor, unit = (
        unit_for(list(amounts.values()), "MW") if min(amounts.values(), default=0) >= 100 else (1, "MW")
    )
    sizes = {kind: f"{number(mw / divisor)} {unit}" for kind, mw in amounts.items()}
    retired = sizes.pop("", "nothing")
    built = listed([f"{size} of {_NOUNS[kind]}" for kind, size in sizes.items()]) or "nothing"
    by = f" by {max(summary['years'], key=int)}" if "years" in summary else ""
    if summary["plan_is_fixed"]:
        return f"The given plan builds {built}{by}, and retires {retired}."
    return f"Build {built}{by}. Retire {retired}."


def _by_technology(assets: pd.DataFrame) -> dict[str, tuple[str, Table]]:
    """By id, each with its title. With planning years, builds and retirements have a table each."""

    def total(name: str, rows: pd.DataFrame = assets) -> pd.Series:
        return rows.groupby(["kind", "technology"], sort=False)[name].sum()

    def table(changes: dict[str, pd.Series], standing: dict[str, pd.Series]) -> Table:
        mw = pd.DataFrame(changes).where(lambda mw: mw > VISIBLE_MW).dropna(how="all")
        mw = mw.loc[mw.sum(axis=1).sort_values(ascending=False, kind="stable").index]
        mw = mw.assign(**{header: values.reindex(mw.index) for header, values in standing.items()})
        columns = {str(header): values.to_numpy() for header, values in mw.items()}
        decimals = dict.fromkeys(columns, 0) if mw[list(changes)].max().max() >= 100 else None
        return make_table({"Technology": mw.index.get_level_values("technology")} | columns, decimals)

    years = dict(list(assets.groupby("year"))) if "year" in assets else {}
    if years:
        last = {f"In service {max(years)} (MW)": total("in_service_mw", years[max(years)])}
        tables = {
            key: (title, table({f"{year} (MW)": total(name, rows) for year, rows in years.items()}, last))
            for key, title, name in (
                ("plan", "What to build", "built_mw"),
                ("retirements", "What retires", "retired_mw"),
            )
        }
    else:
        changes = {"Build (MW)": total("built_mw"), "Retire (MW)": total("retired_mw")}
        tables = {
            "plan": ("What to build and retire", table(changes, {"In service (MW)": total("in_service_mw")}))
        }
    return {key: titled for key, titled in tables.items() if titled[1]}


def _projects(assets: pd.DataFrame) -> Table:
    is_pathway, is_candidate = "scheduled_mw" in assets, assets["is_candidate"].astype(bool)
    built = assets.assign(
        decision=np.where(is_candidate, "Build", "Enters service"), size_mw=assets["built_mw"]
    )
    retired = [
        assets.assign(decision=decision, size_mw=assets[name], built_mwh=np.nan, investment_usd=np.nan)
        for name, decision in (_CAUSES if is_pathway else {"retired_mw": "Retire"}).items()
    ]
    rows = pd.concat([built, *retired], ignore_index=True)
    rows = rows[rows[["size_mw", "built_mwh"]].max(axis=1) > VISIBLE_MW].sort_values(
        "size_mw", ascending=False, kind="stable"
    )
    rows = rows.sort_values("year", kind="stable") if "year" in rows else rows
    is_new = rows["decision"] == "Build"
    columns = text_columns(rows, "name", "year", "decision", "technology", "zone") | {
        "Power (MW)": rows["size_mw"],
        "Storage (MWh)": rows["built_mwh"],
        "Share (%)": 100 * rows["in_service_share"].where(is_new, 1 - rows["in_service_share"]),
        "Investment (million $/yr)": rows["investment_usd"].where(is_new) / 1e6,
    }
    if columns["Storage (MWh)"].isna().all():
        del columns["Storage (MWh)"]
    if is_pathway or columns["Share (%)"].round(3).eq(100).all():
        del columns["Share (%)"]
    return make_table(columns, {"Investment (million $/yr)": 1})
