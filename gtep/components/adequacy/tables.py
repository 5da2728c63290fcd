"""The table of the reserve margin: what is required, what is firm, and its price."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.components.adequacy.definitions import stated_requirement
from gtep.components.registry import parts
from gtep.findings import Finding
from gtep.model.formulation import Corrections
from gtep.results.arrays import sum_by
from gtep.results.audit.check import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE, Summary
from gtep.results.record import Tables
from gtep.results.solved import UNMET, ResultTables, Solved
from gtep.results.wording import largest


def firm_capacity_mw(tables: Tables, corrections: Corrections, planning_reserve_mode: int) -> np.ndarray:
    """The capacity credit of the plan, by zone or in one sum."""
    credited = (pair for part in parts(ResultTables) for pair in part.firm_mw(tables, corrections))
    firm_mw = np.sum([sum_by(zones, tables["zones"]["zone"], mw) for zones, mw in credited], axis=0)
    return firm_mw.sum(keepdims=True) if planning_reserve_mode == 1 else firm_mw


def adequacy_table(solved: Solved, tables: Tables) -> Tables:
    mode = solved.settings.planning_reserve_mode
    needed = stated_requirement(solved.case, solved.fleet.case, solved.periods, solved.settings)
    table = pd.DataFrame(
        {
            "area": needed.areas,
            "required_mw": needed.required_mw,
            "firm_mw": firm_capacity_mw(tables, solved.corrections, mode),
            "price_per_mw_yr": solved.dual_if_stated("adequacy", len(needed.areas)) + 0.0,
        }
    )
    return {"adequacy": table if mode else table.iloc[:0]}


def _unmet(tables: Tables, summary: Summary) -> Iterator[Finding]:
    adequacy = tables["adequacy"]
    short_mw = adequacy["required_mw"] - adequacy["firm_mw"]
    is_short = short_mw > ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * adequacy["firm_mw"]
    if summary["plan_is_fixed"] and is_short.any():
        where = largest(adequacy["area"][is_short], short_mw[is_short], "MW")
        text = f"The plan is short of its planning reserve margin: {where}."
        yield Finding.saying("reserve_margin_missed", text, amount=float(short_mw[is_short].sum()))


PART = ResultTables(totals=adequacy_table, findings={UNMET: _unmet})
