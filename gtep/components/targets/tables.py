"""The table of capacity targets: what counts toward each, and its prices."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.components.targets.definitions import counted
from gtep.findings import Finding
from gtep.results.audit.check import Summary
from gtep.results.record import NEGLIGIBLE_MW, Tables
from gtep.results.solved import UNMET, ResultTables, Solved
from gtep.results.wording import largest


def target_tables(solved: Solved, tables: Tables) -> Tables:
    """A price is what a year's cost would fall by if the limit were relaxed by a megawatt."""
    case, targets = solved.case, solved.case.capacity_targets
    if targets.empty:
        return {}
    in_service_mw, built_mw = np.zeros((2, len(targets)))
    for assets in (tables["generators"], tables["storage"]):
        counts = counted(case, assets)
        in_service_mw += counts @ assets["in_service_mw"].to_numpy(float)
        built_mw += counts @ (assets["built_mw"] * assets["is_candidate"]).to_numpy(float)

    def price(name: str, limit_mw: pd.Series) -> np.ndarray:
        dual = pd.Series(
            np.nan if solved.plan_is_fixed or solved.solution.duals is None else 0.0, targets["name"]
        )
        if block := solved.program.constraints.get(name):
            dual[list(block.labels)] = np.abs(solved.dual(name))
        return np.where(limit_mw.isna(), np.nan, dual)

    most_new_mw = targets["max_build_mw_per_yr"] * solved.pathway.length_years
    missed_mw = np.fmax.reduce(
        [targets["min_mw"] - in_service_mw, in_service_mw - targets["max_mw"], built_mw - most_new_mw],
        initial=0,
    )
    table = targets[["name", "technology", "state", "zone", "min_mw", "max_mw"]].assign(
        max_build_mw=most_new_mw,
        in_service_mw=in_service_mw,
        built_mw=built_mw,
        missed_mw=np.where(missed_mw > NEGLIGIBLE_MW + 1e-6 * in_service_mw, missed_mw, 0.0),
        min_price_per_mw_yr=price("capacity_min", targets["min_mw"]),
        max_price_per_mw_yr=price("capacity_max", targets["max_mw"]),
        max_build_price_per_mw_yr=price("capacity_max_build", most_new_mw),
    )
    return {"capacity_targets": table}


def _unmet(tables: Tables, summary: Summary) -> Iterator[Finding]:
    targets = tables.get("capacity_targets")
    if summary["plan_is_fixed"] and targets is not None and targets["missed_mw"].any():
        text = (
            f"The plan misses its capacity targets: {largest(targets['name'], targets['missed_mw'], 'MW')}."
        )
        yield Finding.saying("capacity_target_missed", text, amount=float(targets["missed_mw"].sum()))


PART = ResultTables(totals=target_tables, findings={UNMET + 2: _unmet})
