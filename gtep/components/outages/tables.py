"""What a reliability target costs at the margin, and the capacity credits and reserve margin it came to."""

import numpy as np
import pandas as pd

from gtep.components.adequacy.tables import firm_capacity_mw
from gtep.model.formulation import Corrections
from gtep.model.vintages import ASSET_TABLES, SIZED_APART
from gtep.results.arrays import ratio
from gtep.results.record import NEGLIGIBLE_MW, Tables
from gtep.results.solved import ResultTables, Solved
from gtep.target_search.cuts import ROWS


def target_tables(solved: Solved, tables: Tables) -> Tables:
    """The credits are those at which the cuts pay each asset, or with no price those of the last cut."""
    if not (block := solved.program.constraints.get(ROWS)):
        return {}
    prices = solved.dual(ROWS)
    weights = prices / prices.sum() if prices.sum() > 0 else np.arange(len(prices)) == len(prices) - 1
    firm_mw = weights @ solved.program.matrix[block.span]
    credited = {
        name: tables[name].assign(capacity_credit=_credits(solved, kind, firm_mw))
        for kind, name in ASSET_TABLES.items()
    }
    credits = pd.concat(credited[name].assign(kind=kind) for kind, name in ASSET_TABLES.items())
    is_line = credits["kind"] == "line"
    credits["technology"] = credits["technology"].mask(is_line, "Line")
    credits["zone"] = credits["zone"].mask(is_line, credits["from_zone"] + " - " + credits["to_zone"])

    peak_mw = solved.fleet.case.load_mw.sum(axis=0).max()
    nameplate = {name: table.assign(capacity_credit=1.0) for name, table in credited.items()}
    accredited_mw, installed_mw = (
        firm_capacity_mw(tables | own, Corrections.of("corrected"), planning_reserve_mode=1)
        for own in (credited, nameplate)
    )
    margin = {
        "price_per_mw_yr": prices.sum() + 0.0,
        "peak_load_mw": peak_mw,
        "firm_mw": accredited_mw,
        "reserve_margin": ratio(accredited_mw, peak_mw, otherwise=np.nan) - 1,
        "installed_margin": ratio(installed_mw, peak_mw, otherwise=np.nan) - 1,
    }
    columns = ["kind", "name", "technology", "zone", "in_service_mw", "capacity_credit"]
    return {"target_margin": pd.DataFrame(margin), "capacity_credits": credits[columns]}


def _credits(solved: Solved, kind: str, firm_mw: np.ndarray) -> np.ndarray:
    """Per MW. A storage unit's has that of the energy and charging that were sized apart with it."""
    size_mw, blocks = solved.vintages[kind].size, solved.program.variables
    credit = ratio(blocks[f"{kind}_in_service"].of(firm_mw), size_mw, otherwise=0.0)
    in_service_mw = size_mw * solved.share(kind)
    for part in SIZED_APART if kind == "storage" else ():
        if block := blocks.get(f"{part}_in_service"):
            is_apart = solved.vintages[part].has_column
            part_mw = block.of(firm_mw) * solved.share(part)[is_apart]
            credit[is_apart] += part_mw / np.maximum(in_service_mw[is_apart], NEGLIGIBLE_MW)
    return credit


PART = ResultTables(totals=target_tables)
