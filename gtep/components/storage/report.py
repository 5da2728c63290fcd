"""Storage units whose energy is sized separately from their power, and those with inflow."""

from gtep.report.drawing.colours import colour_of
from gtep.report.drawing.numbers import VISIBLE_MW
from gtep.report.drawing.table import Table, make_table, text_columns
from gtep.report.part import ReportPart, Section
from gtep.results.arrays import ratio
from gtep.results.record import Tables

_ON_SIZES = "What is in service. Energy, and charging where it has a cost, are decisions of their own."


def _sizes(tables: Tables) -> Table | None:
    units = tables["storage"]
    if "in_service_charge_mw" not in units:
        return None
    is_separate = units.filter(["energy_per_mwh_yr", "charge_per_mw_yr"]).notna().any(axis=1)
    units = units[is_separate & (units[["in_service_mw", "in_service_mwh"]].max(axis=1) > VISIBLE_MW)]
    sizes = {
        "Charging (MW)": units["in_service_charge_mw"],
        "Power (MW)": units["in_service_mw"],
        "Energy (MWh)": units["in_service_mwh"],
        "Duration (h)": ratio(units["in_service_mwh"], units["in_service_mw"], float("nan")),
        "Cycles a year": ratio(
            units["discharged_mwh"] / units["discharge_efficiency"], units["in_service_mwh"]
        ),
    }
    return make_table(text_columns(units, "name", "technology", "zone") | sizes)


def _inflow(tables: Tables) -> Table | None:
    units = tables["storage"]
    if "has_inflow" not in units:
        return None
    units = units[units["has_inflow"].eq(True)]
    amounts = {"Inflow": "inflow_mwh", "Discharged": "discharged_mwh", "Spilled": "spilt_mwh"}
    return make_table(
        text_columns(units, "name", "technology", "zone")
        | {f"{title} (GWh/yr)": units[name] / 1e3 for title, name in amounts.items()}
    )


PART = ReportPart(
    sections=(
        Section(
            "operation",
            "sizes",
            "Storage with separate power and energy sizes",
            "storage",
            _sizes,
            _ON_SIZES,
            rank=1,
        ),
        Section("operation", "inflow", "Reservoirs", "storage", _inflow, rank=1),
    ),
    cost_colours={"storage_operation": colour_of("CAES")},
)
