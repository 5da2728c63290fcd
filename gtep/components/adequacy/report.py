"""The planning reserve margin, and the projects that are built to meet it."""

import pandas as pd

from gtep.report.drawing.numbers import VISIBLE_MW
from gtep.report.drawing.table import Table, amount_columns, make_table, met_or_missed
from gtep.report.part import Note, Reason, ReportPart, Section
from gtep.results.audit.check import RELATIVE_TOLERANCE
from gtep.results.record import Tables


def _table(tables: Tables) -> Table:
    areas = tables["adequacy"]
    short_mw = areas["required_mw"] * (1 - RELATIVE_TOLERANCE) - areas["firm_mw"]
    columns = {"Area": areas["area"], "Result": met_or_missed(short_mw)}
    columns |= {"Required (MW)": areas["required_mw"], "Firm capacity (MW)": areas["firm_mw"]}
    return make_table(columns | amount_columns({"Shadow price": (areas["price_per_mw_yr"], "$/MW-yr")}))


def _is_needed(tables: Tables) -> pd.Series:
    """Which candidates bring more firm capacity than their area has to spare."""
    candidates, adequacy = tables["candidates"], tables["adequacy"].set_index("area")
    spare_mw = (adequacy["firm_mw"] - adequacy["required_mw"]).clip(lower=0)
    own_spare_mw = spare_mw.iloc[0] if len(spare_mw) == 1 else candidates["zone"].map(spare_mw).astype(float)
    return candidates["built_mw"] * candidates["capacity_credit"] > own_spare_mw + VISIBLE_MW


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
    reasons=(
        Reason(
            "Reserve margin",
            "without it, firm capacity would fall short. Prices are found with the plan fixed, and then pay "
            "nothing for firm capacity.",
            "Built for the reserve margin",
            _is_needed,
        ),
    ),
)
