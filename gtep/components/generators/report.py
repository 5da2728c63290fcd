"""Commitment, and the limits on how generators run that bind."""

from gtep.report.drawing.colours import AMBER, GREY
from gtep.report.drawing.numbers import VISIBLE_MW
from gtep.report.drawing.table import Table, amount_columns, make_table, text_columns
from gtep.report.part import ReportPart, Section
from gtep.report.sections.hourly_charts import committed_units
from gtep.results.arrays import hour_weights, hourly, ratio
from gtep.results.record import Tables

_ON_COMMITMENT = (
    "Commitment is linear: any part of a unit may be online, and a start of half its capacity counts as half "
    "a start."
)
_LIMITS = "Shadow prices of the limits that bind"
_ON_LIMITS = "What it would save to ramp 1 MW an hour faster, or to be allowed 1 MWh more a year."


def _commitment(tables: Tables) -> Table:
    weight = hour_weights(tables)
    units = committed_units(tables).assign(
        online_mwh=hourly(tables, "commitment_hours", "online_mw") @ weight
    )
    totals = units.groupby("technology")[
        ["in_service_mw", "online_mwh", "energy_mwh", "started_mw", "start_up_usd"]
    ].sum()
    totals = totals[totals["in_service_mw"] > VISIBLE_MW]
    columns = {
        "Technology": totals.index,
        "Committed (MW)": totals["in_service_mw"],
        "Online (% of the time)": 100 * totals["online_mwh"] / totals["in_service_mw"] / weight.sum(),
        "Output while online (%)": 100
        * ratio(totals["energy_mwh"], totals["online_mwh"].round(), float("nan")),
        "Starts a year": totals["started_mw"] / totals["in_service_mw"],
    }
    return make_table(columns | amount_columns({"Cost of starts": (totals["start_up_usd"], "$")}))


def _binding_limits(tables: Tables) -> Table:
    units = tables["generators"]
    headers = {
        "ramp_price_per_mw_yr": "Ramp limits ($/yr per MW/h)",
        "capacity_factor_price_per_mwh": "Capacity factor ($/MWh)",
    }
    prices = units.filter(list(headers)).where(lambda price: price >= 0.005)
    # Every limit of a unit that stands idle is met with equality, so its prices are arbitrary.
    prices = prices[units["energy_mwh"] > VISIBLE_MW].dropna(how="all").dropna(axis=1, how="all")
    prices = prices.sort_values(list(prices), ascending=False).rename(columns=headers)
    return make_table(
        text_columns(units.loc[prices.index], "name", "technology", "zone") | dict(prices.items())
    )


PART = ReportPart(
    sections=(
        Section("operation", "commitment", "Commitment", "commitment_hours", _commitment, _ON_COMMITMENT),
        Section("operation", "limits", _LIMITS, "generators", _binding_limits, _ON_LIMITS),
    ),
    cost_colours={"fixed_om": GREY, "generator_operation": AMBER, "start_up": "#8c6239"},
)
