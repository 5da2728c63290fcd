"""The other requirements and their shadow prices: adequacy, reserve, budgets, targets, the user's own."""

import numpy as np
import pandas as pd

from gtep.case.data import Case
from gtep.lp.program import USER_PREFIX
from gtep.model.adequacy import requirement
from gtep.model.targets import counted
from gtep.results.audit.check import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from gtep.results.data import NEGLIGIBLE_MW, Tables, hourly, sum_by
from gtep.results.tables.commitment import offline_mw
from gtep.results.tables.solved import Solved
from gtep.solve.scaling import row_sizes

ASSET_TABLES = {"generator": "generators", "line": "lines", "storage": "storage"}


def firm_capacity_mw(tables: Tables, *, retired_units_count: bool, by_zone: bool) -> np.ndarray:
    """The capacity credit of the plan, by zone or in one sum."""
    generators, storage, flexible = tables["generators"], tables["storage"], tables["demand_response"]
    generator_mw = generators["in_service_mw"]
    if retired_units_count:  # Only those that retired early, in this planning year or before.
        scheduled_mw = generators.get("scheduled_mw", generator_mw + generators["retired_mw"])
        generator_mw = generator_mw.clip(lower=scheduled_mw)
    credited = (
        (generators, generator_mw),
        (storage, storage["in_service_mw"]),
        (flexible, flexible["peak_available_mw"]),
    )
    zones = tables["zones"]["zone"]
    firm_mw = np.sum(
        [sum_by(table["zone"], zones, mw * table["capacity_credit"]) for table, mw in credited], 0
    )
    return firm_mw if by_zone else firm_mw.sum(keepdims=True)


def generator_headroom_mw(tables: Tables) -> np.ndarray:
    """Unused capacity that is available and online in each hour, all of which is spinning reserve."""
    spins = 1.0 - tables["generators"]["is_must_run"].to_numpy(float)
    available_mw, output_mw = (
        hourly(tables, "generator_hours", name) for name in ("available_mw", "output_mw")
    )
    return spins @ available_mw - spins @ output_mw - offline_mw(tables).sum(axis=0)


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
    """Budgets limit the yearly cost of what is new in this planning year."""
    settings = solved.settings
    spent_usd = [float(tables[name]["investment_usd"].sum()) for name in ASSET_TABLES.values()]
    if "vintages" in tables:
        new = tables["vintages"][tables["vintages"]["vintage"] == solved.pathway.year]
        spent_usd = [
            float(new["investment_usd"][new["kind"].str.startswith(kind)].sum()) for kind in ASSET_TABLES
        ]
    return pd.DataFrame(
        {
            "kind": list(ASSET_TABLES),
            "budget_usd": [settings.Inv_bugt_gen, settings.Inv_bugt_line, settings.Inv_bugt_storage],
            "spent_usd": spent_usd,
            "price_per_usd": [0.0 - _dual_if_stated(solved, f"{kind}_budget")[0] for kind in ASSET_TABLES],
        }
    )


def target_tables(solved: Solved, tables: Tables, plan_is_fixed: bool) -> Tables:
    """A price is what a year's cost would fall by if the limit gave way by a megawatt."""
    case, targets = solved.case, solved.case.capacity_targets
    if targets.empty:
        return {}
    in_service_mw, built_mw = np.zeros((2, len(targets)))
    for assets in (tables["generators"], tables["storage"]):
        counts = counted(case, assets)
        in_service_mw += counts @ assets["in_service_mw"].to_numpy(float)
        built_mw += counts @ (assets["built_mw"] * assets["is_candidate"]).to_numpy(float)

    def price(name: str, limit_mw: pd.Series) -> np.ndarray:
        dual = pd.Series(np.nan if plan_is_fixed or solved.solution.duals is None else 0.0, targets["name"])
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


def user_constraint_table(solved: Solved) -> pd.DataFrame:
    program = solved.program
    kinds = {"constraint": "str", "label": "str", "hour": "Int32"}
    kinds |= dict.fromkeys(["value", "lower", "upper", "shadow_price", "tolerance"], "float64")
    size = row_sizes(program) if any(name.startswith(USER_PREFIX) for name in program.constraints) else None
    parts = [pd.DataFrame(columns=list(kinds)).astype(kinds)]
    for name, block in program.constraints.items():
        if size is not None and name.startswith(USER_PREFIX):
            terms = abs(program.matrix[block.span]) @ np.abs(solved.solution.values)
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
                "tolerance": ABSOLUTE_TOLERANCE * size[block.span] + RELATIVE_TOLERANCE * terms,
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
