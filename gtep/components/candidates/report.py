"""Why each candidate was built or not, and where its revenue comes from."""

from typing import Any

import pandas as pd

from gtep.components.registry import parts
from gtep.report.drawing.colours import INK, colour_of, in_stack_order
from gtep.report.drawing.numbers import VISIBLE_MW, number
from gtep.report.drawing.plotly_figures import Figure, axis, figure, label, named_axis, points
from gtep.report.drawing.table import Table, make_table, text_columns
from gtep.report.part import ReportPart, Section
from gtep.results.record import Tables

_CHART_RANGE_PERCENT = (0, 200)


def _placed(candidates: pd.DataFrame) -> pd.DataFrame:
    """A line is in both its zones."""
    ends = candidates["zone"] + " \u2013 " + candidates["to_zone"].astype("str")
    return candidates.assign(zone=candidates["zone"].where(candidates["to_zone"].isna(), ends))


def _decisions(tables: Tables) -> dict[str, Any]:
    given = _placed(tables["break_even"]).rename(columns={"vintage": "year"})
    vintages = given.assign(is_built=given["built_mw"] > VISIBLE_MW, covered=100 * given["covered_share"])
    built, unbuilt = (vintages[vintages["is_built"] == wanted] for wanted in (True, False))
    return {
        "built": _decision_table(built.sort_values("built_mw", ascending=False, kind="stable")),
        "unbuilt": _decision_table(unbuilt.sort_values("covered", ascending=False, kind="stable")),
        "chart": _chart(vintages.dropna(subset="covered")),
        "technologies": in_stack_order(vintages["technology"]),
    }


def _decision_table(vintages: pd.DataFrame) -> Table:
    per = "$/kW" if "year" in vintages else "$/kW-yr"
    figures = {
        f"Revenue ({per})": (vintages["revenue_per_mw"] + vintages["tax_credits_per_mw"]) / 1e3,
        f"Cost ({per})": vintages["cost_per_mw"] / 1e3,
        "Covered (%)": vintages["covered"],
        "Break-even investment ($/MW-yr)": vintages["break_even_per_mw_yr"],
    }
    return make_table(
        text_columns(vintages, "name", "technology", "zone", "year")
        | ({"Built (MW)": vintages["built_mw"]} if vintages["is_built"].any() else {})
        | figures
        | {"Why": vintages["reason"] + ". " + vintages["explanation"]},
        {"Covered (%)": 0},
    )


def _chart(vintages: pd.DataFrame) -> Figure:
    technologies = in_stack_order(vintages["technology"])
    # Many candidates sit at exactly 100%, so each gets its own height within its row.
    offset = (vintages.groupby("technology").cumcount() * 0.618034 + 0.5) % 1 - 0.5
    placed = vintages.assign(
        row=pd.Index(technologies).get_indexer(vintages["technology"]) + 0.6 * offset,
        when=", " + vintages["year"].astype("str") if "year" in vintages else "",
    )
    shown = placed["covered"].clip(*_CHART_RANGE_PERCENT)
    traces: list[dict[str, Any]] = []
    for is_built, chosen in placed.groupby("is_built"):
        name, marker = (
            "Built" if is_built else "Not built",
            {"symbol": "circle" if is_built else "circle-open", "size": 9},
        )
        colours = [colour_of(technology) for technology in chosen["technology"]]
        traces += [
            {
                "mode": "markers",
                "showlegend": False,
                "legendgroup": name,
                "x": points(shown[chosen.index]),
                "y": points(chosen["row"]),
                "marker": marker
                | {"color": colours, "line": {"color": INK, "width": 0.7 if is_built else 1.6}},
                "hoverinfo": "text",
                "hovertext": [
                    f"{label(row.name)} in {label(row.zone)}{row.when}"
                    f"<br>covers {number(row.covered)}% of its cost"
                    f"<br>{number(row.built_mw)} of {number(row.capacity_mw)} MW built<br>{label(row.reason)}"
                    for row in chosen.itertuples()
                ],
            },
            {
                "mode": "markers",
                "name": name,
                "legendgroup": name,
                "x": [None],
                "y": [None],
                "marker": marker | {"color": INK},
            },
        ]
    break_even = {"type": "line", "x0": 100, "x1": 100, "yref": "paper", "y0": 0, "y1": 1}
    return figure(
        traces,
        axis("Share of cost covered (%)", range=[-3, 4 + max([105, *shown])]),
        named_axis(technologies, range=[len(technologies) - 0.4, -0.6]),
        shapes=[break_even | {"line": {"color": INK, "width": 1, "dash": "dash"}}],
        height=130 + (48 if len(vintages) > 60 else 32) * len(technologies),
    )


def _revenues(tables: Tables) -> dict[str, Any]:
    candidates = _placed(tables["candidates"]).sort_values("profit_per_mw_yr", ascending=False)
    per_kw = {
        name.removesuffix("_per_mw_yr").replace("_", " ").capitalize(): values / 1e3
        for name, values in candidates.filter(regex="_per_mw_yr$").drop(columns="profit_per_mw_yr").items()
    }
    # Each source of revenue that matters, and then the sums
    last = {name: per_kw.pop(name) for name in ("Other", "Revenue", "Cost")}
    always = ("Energy", "Revenue", "Cost")
    per_kw = {name: usd for name, usd in (per_kw | last).items() if name in always or usd.abs().max() >= 0.05}
    notes = (note for part in parts(ReportPart) for note in part.revenue_notes.items())
    return {
        "table": make_table(
            text_columns(candidates, "name", "technology", "zone") | per_kw, dict.fromkeys(per_kw, 1)
        ),
        "is_from_earlier_release": "accounts" not in tables,
        "notes": [text for header, text in notes if header in per_kw],
        "technologies": in_stack_order(candidates["technology"]),
    }


_WHY, _REVENUES = "Why each candidate was built, or not", "What candidates would earn, by source"
PART = ReportPart(
    sections=(
        Section(
            "accounts",
            "why",
            _WHY,
            "break_even",
            _decisions,
            template="candidates/report.html",
            rank=1,
            basis="planning",
        ),
        Section(
            "earnings",
            "candidates",
            _REVENUES,
            "candidates",
            _revenues,
            template="candidates/report_revenues.html",
            rank=101,
            basis="planning",
        ),
    )
)
