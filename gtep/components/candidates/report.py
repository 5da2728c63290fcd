"""Why each candidate was built, or how far it was from it."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gtep.components.registry import parts
from gtep.report.drawing.colours import INK, colour_of, in_stack_order
from gtep.report.drawing.numbers import VISIBLE_MW, number
from gtep.report.drawing.plotly_figures import Figure, axis, figure, label, named_axis, points
from gtep.report.drawing.table import make_table, text_columns
from gtep.report.part import Reason, ReportPart, Section
from gtep.results.arrays import ratio
from gtep.results.record import Tables

_CHART_RANGE_PERCENT = (0, 200)
_SAVES_MORE, _TOO_LARGE = "System saving", "Too large"
_EXPLANATIONS = {
    _SAVES_MORE: "once built, it lowers the prices, or the price difference, that would pay for it. Without "
    "it the system would cost more, to within the gap, or break a requirement.",
    _TOO_LARGE: "its first megawatt would pay, but all of it would lower the prices that it earns, or break "
    "a budget or a limit.",
}


def candidate_content(
    tables: Tables, summary: dict[str, Any], is_one_of_many: bool = False
) -> dict[str, Any]:
    """The prices of one operating year among many are not the reason for any decision."""
    given, declared = (
        tables["candidates"],
        [own for part in parts(ReportPart) for own in part.reasons],
    )
    built_header = "In service (MW)" if "in_service_mw" in given else "Built (MW)"
    given = given.assign(built_mw=given.get("in_service_mw", given["built_mw"]))
    candidates = given.assign(
        where=given["zone"].where(given["to_zone"].isna(), given["zone"] + " \u2013 " + given["to_zone"]),
        is_built=given["built_mw"] > VISIBLE_MW,
        shown_mw=given["built_mw"].where(given["built_mw"] > VISIBLE_MW, 0.0),
        reason="" if is_one_of_many else _reasons(tables, summary, declared),
        covered=100 * ratio(given["revenue_per_mw_yr"], given["cost_per_mw_yr"], otherwise=np.nan),
    ).sort_values(["shown_mw", "covered"], ascending=False)
    per_kw = {
        name.removesuffix("_per_mw_yr").replace("_", " ").capitalize(): values / 1e3
        for name, values in candidates.filter(regex="_per_mw_yr$").drop(columns="profit_per_mw_yr").items()
    }
    # Each source of revenue that matters, and then the sums
    last = {name: per_kw.pop(name) for name in ("Other", "Revenue", "Cost")}
    always = ("Energy", "Revenue", "Cost")
    per_kw = {name: usd for name, usd in (per_kw | last).items() if name in always or usd.abs().max() >= 0.05}
    columns = text_columns(candidates, "name", "technology") | {
        "Zone": candidates["where"],
        built_header: candidates["shown_mw"],
        "Limit (MW)": candidates["capacity_mw"],
        **per_kw,
        "Covered (%)": candidates["covered"],
    }
    explanations = {reason.name: reason.explanation for reason in declared} | _EXPLANATIONS
    notes = (note for part in parts(ReportPart) for note in part.revenue_notes.items())
    if candidates["reason"].ne("").any():
        columns["Why"] = candidates["reason"]
    return {
        "table": make_table(columns, dict.fromkeys(per_kw, 1) | {"Covered (%)": 0}),
        "chart": _chart(candidates.dropna(subset="covered"), declared),
        "reasons": {name: text for name, text in explanations.items() if name in set(candidates["reason"])},
        "notes": [text for header, text in notes if header in per_kw],
        "technologies": in_stack_order(candidates["technology"]),
    }


def _reasons(tables: Tables, summary: dict[str, Any], declared: list[Reason]) -> np.ndarray:
    """Why a choice of whole projects goes against the prices, where it does."""
    candidates = tables["candidates"]
    is_chosen = bool(summary["settings"]["inv_dcs_bin"]) and not summary["plan_is_fixed"]
    is_proven = is_chosen and summary["status"] == "optimal"
    is_built, profit = candidates["built_mw"] > VISIBLE_MW, candidates["profit_per_mw_yr"].round()
    reasons = {
        "No new lines": candidates["kind"].eq("line") & (not summary["settings"]["transmission_expansion"]),
        **{reason.name: is_chosen & (profit < 0) & reason.applies(tables) for reason in declared},
        _SAVES_MORE: is_proven & (profit < 0) & is_built,
        _TOO_LARGE: is_proven & (profit > 0) & ~is_built,
    }
    return np.select(list(reasons.values()), list(reasons), "")


def _chart(candidates: pd.DataFrame, declared: list[Reason]) -> Figure:
    technologies = in_stack_order(candidates["technology"])
    # Many candidates sit at exactly 100%, so each gets its own height within its row.
    offset = (candidates.groupby("technology").cumcount() * 0.618034 + 0.5) % 1 - 0.5
    placed = candidates.assign(
        row=pd.Index(technologies).get_indexer(candidates["technology"]) + 0.6 * offset
    )
    shown = placed["covered"].clip(*_CHART_RANGE_PERCENT)
    traces: list[dict[str, Any]] = []
    for name, symbol, chosen in (
        ("Not built", "circle-open", placed[~placed["is_built"]]),
        ("Built", "circle", placed[placed["is_built"] & placed["reason"].eq("")]),
        *((reason.legend, "diamond", placed[placed["reason"] == reason.name]) for reason in declared),
        ("Built for a system saving", "square", placed[placed["reason"] == _SAVES_MORE]),
    ):
        if chosen.empty:
            continue
        colours = [colour_of(technology) for technology in chosen["technology"]]
        outline = {"color": INK, "width": 1.6 if name == "Not built" else 0.7}
        marker = {"symbol": symbol, "size": 9}
        traces += [
            {
                "mode": "markers",
                "showlegend": False,
                "x": points(shown[chosen.index]),
                "y": points(chosen["row"]),
                "marker": marker | {"color": colours, "line": outline},
                "hoverinfo": "text",
                "hovertext": [
                    f"{label(row.name)} in {label(row.where)}<br>covers {number(row.covered)}% of its cost"
                    f"<br>{number(row.built_mw)} of {number(row.capacity_mw)} MW built<br>{row.reason}"
                    for row in chosen.itertuples()
                ],
            },
            {"mode": "markers", "name": name, "x": [None], "y": [None], "marker": marker | {"color": INK}},
        ]
    break_even = {"type": "line", "x0": 100, "x1": 100, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    return figure(
        traces,
        axis("Share of cost covered (%)", range=[-3, 4 + max(105, shown.max())]),
        named_axis(technologies, range=[len(technologies) - 0.4, -0.6]),
        shapes=[break_even | {"line": {"color": INK, "width": 1, "dash": "dash"}}],
        height=130 + (48 if len(candidates) > 60 else 32) * len(technologies),
    )


_SECTION = Section(
    "earnings",
    "candidates",
    "Why each candidate was built, or not",
    "candidates",
    lambda tables: partial(candidate_content, tables),  # The template gives it the page's summary.
    template="candidates/report.html",
    basis="planning",
)
PART = ReportPart(sections=(_SECTION,))
