"""The planning reserve margin."""

from gtep.report.drawing.table import Table, amount_columns, make_table, met_or_missed
from gtep.report.part import Note, ReportPart, Section
from gtep.results.audit.check import RELATIVE_TOLERANCE
from gtep.results.record import Tables


def _table(tables: Tables) -> Table:
    areas = tables["adequacy"]
    short_mw = areas["required_mw"] * (1 - RELATIVE_TOLERANCE) - areas["firm_mw"]
    columns = {"Area": areas["area"], "Result": met_or_missed(short_mw)}
    columns |= {"Required (MW)": areas["required_mw"], "Firm capacity (MW)": areas["firm_mw"]}
    return make_table(columns | amount_columns({"Shadow price": (areas["price_per_mw_yr"], "$/MW-yr")}))


PART = ReportPart(
    sections=(
        Section("policies", "adequacy", "Planning reserve margin", "adequacy", _table, rank=4, basis="both"),
    ),
    notes=(
        Note(
            "policies",
            "These prices are found with the whole projects fixed, so the reserve margin has none, even "
            "where it decides what is built.",
            lambda results: (
                results.summary["settings"]["inv_dcs_bin"] and len(results.tables["adequacy"]) > 0
            ),
        ),
        Note(
            "weeks",
            "The planning reserve margin also pays for capacity here, and belongs to no {span}.",
            lambda results: (results.tables["adequacy"]["price_per_mw_yr"] > 0.5).any(),
        ),
    ),
)
