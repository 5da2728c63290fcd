"""The risk of shortfall under sampled outages: against any target, when and where it lies, and the ELCCs."""

import calendar
from typing import Any

import numpy as np
import pandas as pd

from gtep.report.drawing.colours import BLUE, INK, colour_of, in_stack_order
from gtep.report.drawing.numbers import VISIBLE_MW, listed, number
from gtep.report.drawing.plotly_figures import Figure, axis, figure, label, named_axis, points, shaded
from gtep.report.drawing.table import Table, make_table, text_columns
from gtep.report.part import ReportPart, Section, Verdict
from gtep.results.record import Results, Tables
from gtep.results.sampled_figures import is_clearly_above, with_error

_ID = "outages"
_LEAST_ERROR = 0.05
"""In MW, or in percent"""
_RISKS = {
    "lole_days": "Days short (LOLE, a year)",
    "lolh": "Hours short (LOLH, a year)",
    "eue_mwh": "Unserved energy (MWh a year)",
    "eue_ppm": "Share of load (ppm)",
    "events": "Events (a year)",
}
_EVENT_MEASURES = {"hours": "Length (hours)", "peak_mw": "Largest shortfall (MW)"}
_SHARES = {"marginal_share": "Marginal", "average_share": "Average"}
_LEAST_SHOWN_MW = 1
"""Less of a technology is a solver's remnant"""


def _by_year(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    if "year" not in table or table["year"].isna().all():
        return {"": table}
    return {f"{year:.0f}": rows for year, rows in table.groupby("year")}


def _year_column(rows: pd.DataFrame) -> dict[str, pd.Series]:
    return {} if "" in _by_year(rows) else {"Year": rows["year"].map("{:.0f}".format)}


def _with_errors(rows: pd.DataFrame, column: str, factor: float = 1, least_error: float = 0) -> list[str]:
    """A figure whose error is below `least_error` is shown without it, to one decimal."""
    pairs = zip(factor * rows[column], abs(factor) * rows[f"{column}_se"].fillna(0), strict=True)
    return [
        number(value, 1) if pd.isna(value) or se < least_error else with_error(value, se).replace("-", "−")
        for value, se in pairs
    ]


def _table(names: dict[str, Any], figures: dict[str, list[str]]) -> Table:
    return make_table(names | figures, figures=tuple(figures))


def _result(targets: pd.DataFrame) -> pd.Series:
    is_missed = is_clearly_above(targets)
    return pd.Series(
        np.select([is_missed, targets["is_met"]], ["Missed", "Met"], "Within error"), targets.index
    )


def _verdict(results: Results) -> Verdict | None:
    if not len(targets := results.tables.get("reliability_target", pd.DataFrame())):
        return None
    targets = targets.assign(result=_result(targets), ratio=targets["value"] / targets["target"])
    missed = targets[targets["result"] == "Missed"]
    candidates = missed if len(missed) else targets
    worst = candidates.loc[[candidates["ratio"].idxmax()]]
    row, year = worst.iloc[0], next(iter(_by_year(worst)))
    risk = f"{_with_errors(worst, 'value')[0]} {row['unit']} a year"
    risk = f"its expected loss of load is {risk}" if row["value"] else "no sampled year is short"
    where = f"In {year}{', the worst year' * (len(targets) > 1)}, with" if year else "With"
    detail = f"{where} random outages, {risk}, against a target of {row['target']:g}."
    if len(missed):
        years = f" in {listed(list(_by_year(missed)))}" if year else ""
        detail += f" It lacks {_with_errors(worst, 'firm_mw_short')[0]} MW of firm capacity."
        return Verdict(False, f"Misses the reliability target{years}", detail, _ID)
    if targets["is_met"].all():
        return Verdict(
            True, "Meets the reliability target" + " in every year" * (len(targets) > 1), detail, _ID
        )
    return Verdict(None, "At the reliability target, within the error of sampling", detail, _ID)


def _target_table(targets: pd.DataFrame) -> Table:
    pairs = zip(targets["target"], targets["unit"], strict=True)
    names = _year_column(targets) | {"Target (a year)": [f"{limit:g} {unit}" for limit, unit in pairs]}
    figures = {
        "Risk found": _with_errors(targets, "value"),
        "Firm capacity to spare (MW)": _with_errors(targets, "firm_mw_short", -1, _LEAST_ERROR),
    }
    of_search = {
        "Price of firm capacity ($/kW-yr)": targets["price_per_mw_yr"] / 1e3,
        "Margin, on nameplate (%)": 100 * targets["installed_margin"],
        "Marginal credits (% of peak load)": 100 * (1 + targets["reserve_margin"]),
    }
    of_search = {header: values for header, values in of_search.items() if values.notna().any()}
    columns = names | {"Result": _result(targets)} | figures | of_search
    return make_table(columns, dict.fromkeys(of_search, 1), figures=tuple(figures))


def _risk_table(rows: pd.DataFrame, names: dict[str, Any]) -> Table:
    figures = {header: _with_errors(rows, column) for column, header in _RISKS.items()}
    return _table(names, figures)


def _when(hours: pd.DataFrame) -> Figure:
    mwh = hours.pivot(index="month", columns="hour", values="eue_mwh")
    percent, months = 100 * mwh.to_numpy() / (mwh.to_numpy().sum() or 1), calendar.month_abbr[1:]
    cells = {
        "type": "heatmap",
        "x": points(mwh.columns),
        "z": [points(row) for row in percent.round(3)],
        "zmin": 0,
        "zmax": percent.max() or 1,
        **shaded(("#f6f4ec", "#eda740", "#7a2e0a"), "% of energy", orientation="h", len=0.7),
        "xgap": 1,
        "ygap": 1,
        "hoverinfo": "text",
        "hovertext": [
            [
                f"{month}, hour ending {hour}:00<br>{number(share)}% of unserved energy"
                for hour, share in enumerate(row, 1)
            ]
            for month, row in zip(months, percent, strict=True)
        ],
    }
    across = axis("Hour ending", dtick=3, tick0=3, showgrid=False, zeroline=False)
    return figure([cells], across, named_axis(months, autorange="reversed"), height=380)


def _events(events: pd.DataFrame, measure: str) -> Figure:
    rows = events[events["measure"] == measure].reset_index(drop=True)
    seen = rows.index[rows["events"] > 0]
    rows = rows.loc[seen.min() : seen.max()] if len(seen) else rows[:0]
    least = rows["above"] + (measure == "hours")
    names = [
        f"over {above:,.0f}"
        if pd.isna(most)
        else f"{most:,.0f}"
        if low == most
        else f"{low:,.0f}\u2013{most:,.0f}"
        for above, low, most in zip(rows["above"], least, rows["up_to"], strict=True)
    ]
    bars = {
        "type": "bar",
        "y": points(100 * rows["events"] / rows["events"].sum()),
        "marker": {"color": BLUE},
        "hovertext": names,
        "hovertemplate": "%{hovertext}: %{y:.3~r}% of events<extra></extra>",
    }
    across = named_axis(names, _EVENT_MEASURES[measure])
    return figure([bars], across, axis("Share of events (%)"), height=260, showlegend=False)


def _errors(rows: pd.DataFrame, column: str) -> dict[str, Any]:
    return {"array": points(100 * rows[f"{column}_se"]), "thickness": 1, "width": 2}


def _elcc_over_years(types: pd.DataFrame, column: str) -> Figure:
    traces = [
        {
            "name": label(name),
            "mode": "lines+markers",
            "x": points(rows["year"]),
            "y": points(100 * rows[column]),
            "error_y": _errors(rows, column),
            "line": {"color": colour_of(name), "width": 2},
            "hovertemplate": "%{fullData.name}<br>%{x:d}: %{y:.1f}%<extra></extra>",
        }
        for name in in_stack_order(types["name"])
        for _, rows in types[types["name"] == name].groupby("kind")
    ]
    years = list(_by_year(types))
    across = axis("Year", tickvals=list(map(int, years)), ticktext=years, showgrid=False)
    return figure(traces, across, axis(f"{_SHARES[column]} ELCC (%)", rangemode="tozero"), height=380)


def _elcc_bars(types: pd.DataFrame, column: str) -> Figure:
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": points(100 * types[column]),
        "error_x": _errors(types, column) | {"color": INK},
        "marker": {"color": list(map(colour_of, types["name"]))},
        "hovertext": list(map(label, types["name"])),
        "hovertemplate": "%{hovertext}: %{x:.1f}%<extra></extra>",
    }
    names = named_axis(types["name"], range=[len(types) - 0.4, -0.6])
    across = axis(f"{_SHARES[column]} ELCC (%)", rangemode="tozero")
    return figure([bars], across, names, height=max(190, 110 + 24 * len(types)), showlegend=False)


def _elcc(elcc: pd.DataFrame) -> dict[str, Any]:
    elcc = elcc.dropna(subset=list(_SHARES), how="all")
    types = elcc[elcc["is_type"] & (elcc["in_service_mw"] >= _LEAST_SHOWN_MW)]
    candidates, has_years = elcc[~elcc["is_type"]], len(_by_year(types)) > 1
    if not has_years:
        types = types.sort_values("marginal_share", ascending=False)

    def table(rows: pd.DataFrame, header: str, *columns: str) -> Table:
        mw = rows["in_service_mw"].where(rows["in_service_mw"] > VISIBLE_MW, 0)
        sizes = {"In service (MW)": mw, "Next unit (MW)": rows["unit_mw"]}
        figures = {
            f"{_SHARES[column]} ELCC (%)": _with_errors(rows, column, 100, _LEAST_ERROR) for column in columns
        }
        return _table({header: rows["name"]} | _year_column(rows) | sizes, figures)

    chart = _elcc_over_years if has_years else _elcc_bars
    return {
        "elcc_charts": {own: chart(types, own) for own in _SHARES if types[own].notna().any()},
        "types": table(types, "Technology", *_SHARES),
        "candidates": table(candidates, "Candidate", "marginal_share"),
    }


def _content(tables: Tables) -> dict[str, Any]:
    risk, futures = tables["outage_risk"], tables.get("outage_risk_by_future")
    system = pd.concat(rows[:1] for rows in _by_year(risk).values())
    zones, at_risk = (
        risk.drop(system.index),
        [year for year, rows in _by_year(system).items() if rows["lolh"].item()],
    )
    has_zones, zones = len(zones) > len(system), zones[zones["lolh"] > 0]
    zones = zones.sort_values(
        [*zones.filter(["year"]), "eue_mwh"], ascending=[True] * ("year" in zones) + [False]
    )
    content = {
        "samples": system["samples"].sum(),
        "targets": _target_table(targets) if len(targets := tables.get("reliability_target", ())) else None,
        "system": _risk_table(system, _year_column(system)),
        "never_short": {
            year: 1 / rows["short_years_upper"].item()
            for year, rows in _by_year(system).items()
            if year not in at_risk
        },
        "years": at_risk,
        "futures": None,
        "when": [_when(_by_year(tables["outage_risk_by_hour"])[year]) for year in at_risk],
        "events": {
            measure: [_events(_by_year(tables["outage_events"])[year], measure) for year in at_risk]
            for measure in _EVENT_MEASURES
        },
        "zones": has_zones and _risk_table(zones, text_columns(zones, "zone") | _year_column(zones)),
    }
    if futures is not None and futures["future"].nunique() > 1:
        rows = futures.drop_duplicates([*futures.filter(["year", "future"])])
        names = (
            text_columns(rows, "future") | _year_column(rows) | {"Probability (%)": 100 * rows["probability"]}
        )
        content["futures"] = _risk_table(rows, names)
    return content | _elcc(tables["elcc"])


_SECTION = Section(
    "reliability",
    _ID,
    "Reliability with random outages",
    "outage_risk",
    _content,
    template="outages/report.html",
    basis="none",
)
PART = ReportPart(sections=(_SECTION,), verdicts=(_verdict,))
