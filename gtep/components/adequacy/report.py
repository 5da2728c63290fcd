"""The planning reserve margin, and the projects that are built to meet it."""

import pandas as pd

from gtep.report.drawing.numbers import VISIBLE_MW
from gtep.report.drawing.table import Table, make_table
from gtep.report.part import Note, Reason, ReportPart, Section
from gtep.results.record import Tables


def _table(tables: Tables) -> Table:
    headers = {"Area": "area", "Required (MW)": "required_mw", "Firm capacity (MW)": "firm_mw"}
    headers["Shadow price ($/MW-yr)"] = "price_per_mw_yr"
    return make_table({header: tables["adequacy"][name] for header, name in headers.items()})


def _is_needed(tables: Tables) -> pd.Series:
    """Which candidates bring more firm capacity than their area has to spare."""
    candidates, adequacy = tables["candidates"], tables["adequacy"].set_index("area")
    spare_mw = (adequacy["firm_mw"] - adequacy["required_mw"]).clip(lower=0)
    own_spare_mw = spare_mw.iloc[0] if len(spare_mw) == 1 else candidates["zone"].map(spare_mw).astype(float)
    return candidates["built_mw"] * candidates["capacity_credit"] > own_spare_mw + VISIBLE_MW


PART = ReportPart(
    sections=(Section("policies", "adequacy", "Planning reserve", "adequacy", _table, rank=4),),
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
