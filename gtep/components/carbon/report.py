"""Each state's emissions, against any limit."""

from typing import Any

import numpy as np
import pandas as pd

from gtep.report.drawing.colours import GREY, RED, colour_of
from gtep.report.drawing.numbers import unit_for
from gtep.report.drawing.plotly_figures import Figure, stacked_bars, with_limits
from gtep.report.drawing.table import make_table, met_or_missed
from gtep.report.part import Rent, ReportPart, Section
from gtep.report.sections.pathway_charts import expected_by_year
from gtep.results.arrays import column, states_of
from gtep.results.record import Results, Tables


def _content(tables: Tables) -> dict[str, Any] | None:
    carbon, units = tables["carbon"].query("abs(emissions_t) > 0.5 or limit_t.notna()"), tables["generators"]
    if carbon.empty:
        return None
    if carbon["limit_t"].isna().all():
        return {"table": None, "chart": _bars(carbon, {"Emitted": carbon["emissions_t"]})}
    divisor, unit = unit_for(carbon["emissions_t"], "t")
    tons = {"Emitted": "emissions_t", "Counted": "covered_t", "Limit": "limit_t", "Excess": "excess_t"}
    columns = {f"{header} ({unit})": carbon[name] / divisor for header, name in tons.items()}
    states = {
        "State": carbon["state"],
        "Result": met_or_missed(carbon["excess_t"], carbon["limit_t"].notna()),
    }
    price = {"Shadow price ($/t)": carbon["price_per_t"]}
    parts = {"Within limit": carbon["covered_t"] - carbon["excess_t"], "Excess": carbon["excess_t"]}
    # A limit far above all emissions would flatten the bars.
    near_t = carbon["limit_t"].where(carbon["limit_t"] <= 2 * carbon["covered_t"].max())
    drawn_divisor, _ = unit_for(pd.DataFrame(parts).abs().sum(axis=1), "t")
    return {
        "table": make_table(states | columns | price, dict.fromkeys(price, 2)),
        "counts_more": carbon["covered_t"].sum() > 1 + units["emissions_t"] @ units["is_thermal"],
        "chart": with_limits(_bars(carbon, parts), "Limit", near_t / drawn_divisor),
    }


def _bars(carbon: pd.DataFrame, parts_t: dict[str, pd.Series]) -> Figure:
    frame, colours = pd.DataFrame(parts_t).set_axis(carbon["state"]), {"Excess": RED}
    return stacked_bars(
        frame, "Emissions", "t per year", lambda name: colours.get(name, GREY), across="State"
    )


def _sum_of_limits(tables: Tables) -> pd.Series:
    """In the years in which every state that emits has one."""
    carbon = tables["carbon"]
    is_free = (carbon["limit_t"].isna() & (carbon["emissions_t"] > 0.5)).groupby(carbon["year"]).any()
    return expected_by_year(tables["operating_years"], carbon, ["limit_t"])["limit_t"].mask(is_free)


def _earned_per_mwh(results: Results, generators: pd.DataFrame) -> np.ndarray:
    carbon, states = results.tables["carbon"], states_of(results.tables, generators)
    shadow_price = np.nan_to_num(states.map(carbon.set_index("state")["price_per_t"]).to_numpy(float))
    per_t = results.summary["settings"]["carbon_price"] + shadow_price[:, None]
    return -per_t * column(generators, "emission_t_per_mwh") * column(generators, "is_thermal")


_TEMPLATE = "carbon/report.html"
PART = ReportPart(
    sections=(
        Section(
            "policies",
            "carbon",
            "Carbon emissions",
            "carbon",
            _content,
            template=_TEMPLATE,
            rank=2,
            basis="both",
        ),
    ),
    rents=(Rent("cost", "carbon", _earned_per_mwh),),
    cost_colours={"carbon_price": colour_of("Coal")},
    emission_limits={"Sum of limits": _sum_of_limits},
)
