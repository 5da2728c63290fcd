"""Tables of the other requirements and their shadow prices: adequacy, reserve, budgets, the user's own."""

import numpy as np
import pandas as pd

from gtep.case.data import Case
from gtep.lp.program import USER_PREFIX
from gtep.model.adequacy import requirement
from gtep.results.data import Tables, hourly, sum_by
from gtep.results.tables.solved import Solved

ASSET_TABLES = {"generator": "generators", "line": "lines", "storage": "storage"}


def firm_capacity_mw(tables: Tables, *, retired_units_count: bool, by_zone: bool) -> np.ndarray:
    """The capacity credit of the plan, by zone or in one sum."""
    generators, storage, flexible = tables["generators"], tables["storage"], tables["demand_response"]
    counted = (
        (generators, generators["in_service_mw"] + generators["retired_mw"] * retired_units_count),
        (storage, storage["in_service_mw"]),
        (flexible, flexible["peak_available_mw"]),
    )
    zones = tables["zones"]["zone"]
    firm_mw = np.sum(
        [sum_by(table["zone"], zones, mw * table["capacity_credit"]) for table, mw in counted], 0
    )
    return firm_mw if by_zone else firm_mw.sum(keepdims=True)


def generator_headroom_mw(tables: Tables) -> np.ndarray:
    """Unused available capacity in each hour, all of which counts as spinning reserve."""
    spins = 1.0 - tables["generators"]["is_must_run"].to_numpy(float)
    available_mw, output_mw = (
        hourly(tables, "generator_hours", name) for name in ("available_mw", "output_mw")
    )
    return spins @ available_mw - spins @ output_mw


def adequacy_table(solved: Solved, tables: Tables, whole_year: Case) -> pd.DataFrame:
    corrections, mode = solved.corrections, solved.settings.planning_reserve_mode
    from_whole_year = solved.periods.kind == "clustered" and corrections.adequacy_peak_from_whole_year
    needed = requirement(whole_year if from_whole_year else solved.case, solved.settings)
    firm_mw = firm_capacity_mw(
        tables, retired_units_count=not corrections.retired_units_lose_credit, by_zone=mode != 1
    )
    table = pd.DataFrame(
        {
            "area": needed.areas,
            "required_mw": needed.required_mw,
            "firm_mw": firm_mw,
            "price_per_mw_yr": _dual_if_stated(solved, "adequacy") + 0.0,
        }
    )
    return table if mode else table.iloc[:0]


def reserve_table(solved: Solved, tables: Tables) -> pd.DataFrame:
    is_on = solved.settings.operation_reserve_mode
    table = pd.DataFrame(
        {
            "hour": tables["hours"]["hour"],
            "required_mw": solved.settings.spin_requirement * solved.case.load_mw.sum(axis=0),
            "generator_mw": generator_headroom_mw(tables) if is_on else np.nan,
            "storage_mw": hourly(tables, "storage_hours", "reserve_mw").sum(axis=0),
            "price_per_mwh": solved.hourly_price("spinning_reserve")[0] if is_on else np.nan,
        }
    )
    return table if is_on else table.iloc[:0]


def budget_table(solved: Solved, tables: Tables) -> pd.DataFrame:
    settings = solved.settings
    return pd.DataFrame(
        {
            "kind": list(ASSET_TABLES),
            "budget_usd": [settings.Inv_bugt_gen, settings.Inv_bugt_line, settings.Inv_bugt_storage],
            "spent_usd": [float(tables[name]["investment_usd"].sum()) for name in ASSET_TABLES.values()],
            "price_per_usd": [0.0 - _dual_if_stated(solved, f"{kind}_budget")[0] for kind in ASSET_TABLES],
        }
    )


def user_constraint_table(solved: Solved) -> pd.DataFrame:
    program = solved.program
    kinds = {"constraint": "str", "label": "str", "hour": "Int32"}
    kinds |= dict.fromkeys(["value", "lower", "upper", "shadow_price"], "float64")
    parts = [pd.DataFrame(columns=list(kinds)).astype(kinds)]
    for name, block in program.constraints.items():
        if name.startswith(USER_PREFIX):
            steps = 1 if block.steps is None else len(block.steps)
            hours = block.steps if block.axis == "hour" else None
            part = {
                "constraint": name.removeprefix(USER_PREFIX),
                "label": np.repeat(np.array(block.labels, dtype=object), steps),
                "hour": None if hours is None else np.tile(hours + 1, len(block.labels)),
                "value": program.matrix[block.span] @ solved.solution.values,
                "lower": program.row_lower[block.span],
                "upper": program.row_upper[block.span],
                "shadow_price": solved.dual(name).ravel() + 0.0,
            }
            parts.append(pd.DataFrame(part).astype(kinds))
    rows = pd.concat(parts, ignore_index=True)
    return rows[np.isfinite(rows["lower"]) | np.isfinite(rows["upper"])]  # Skipped hours have no limits.


def _dual_if_stated(solved: Solved, name: str) -> np.ndarray:
    """A fixed plan has no adequacy or budget rows."""
    if name in solved.program.constraints:
        return solved.dual(name)
    by_zone = name == "adequacy" and solved.settings.planning_reserve_mode != 1
    return np.full(len(solved.case.zones) if by_zone else 1, np.nan)
