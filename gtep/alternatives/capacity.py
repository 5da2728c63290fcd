"""The MW of some Types that are in service in the last planning year."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gtep.alternatives.request import LINES
from gtep.case.case import Case, Fleet, full_size_mw
from gtep.case.operating_years.make_horizon import Horizon
from gtep.lp.program import Program
from gtep.model.vintages import SharesInService, in_window
from gtep.settings import Settings


def decided_types(case: Case, settings: Settings) -> dict[str, bool]:
    """For each Type, and for the lines, whether a plan can change its MW."""
    last_year = int(case.planning_years["year"].max()) if len(case.planning_years) else None
    assets = pd.concat([case.generators, case.storage], ignore_index=True)
    may_retire = (case.generators["can_retire"] & ~case.generators["is_must_run"]).to_numpy(bool)
    is_open = assets["is_candidate"].to_numpy(bool) | np.pad(may_retire, (0, len(case.storage)))
    is_open &= in_window(assets, last_year) & (
        full_size_mw(assets.fillna({"capacity_mw": 0, "power_mw": 0})) > 0
    )
    types = pd.Series(is_open).groupby(assets["technology"], sort=False).any()
    lines_are_open = bool(settings.transmission_expansion and case.lines["is_candidate"].any())
    found = {str(name): bool(is_decided) for name, is_decided in types.items()}
    return found if LINES in found else found | {LINES: lines_are_open}


def type_mw(horizon: Horizon, types: Collection[str], plan: SharesInService) -> float:
    return sum(float(mw @ plan.of(kind)) for kind, mw in _sizes_mw(horizon.years[-1].fleet, types).items())


def mw_by_column(horizon: Horizon, types: Collection[str], program: Program) -> np.ndarray:
    """`program` is the horizon's, or that of an operating year in the last planning year."""
    names, mw = program.parts[-1].variables if program.parts else {}, np.zeros(len(program.cost))
    for kind, size_mw in _sizes_mw(horizon.years[-1].fleet, types).items():
        own = f"{kind}_in_service"
        mw[program.variables[names.get(own, own)].span] = size_mw
    return mw


def _sizes_mw(fleet: Fleet, types: Collection[str]) -> dict[str, np.ndarray]:
    """By kind and asset. Of units that were merged, only those of these Types count."""
    case, units = fleet.case, fleet.units
    resource = pd.Index(case.generators["name"]).get_indexer(pd.Index(units["resource"]))
    unit_mw = full_size_mw(units) * units["technology"].isin(types).to_numpy()
    is_a_type = LINES in {*units["technology"], *case.storage["technology"]}
    return {
        "generator": np.bincount(resource, unit_mw, len(case.generators)),
        "storage": full_size_mw(case.storage) * case.storage["technology"].isin(types).to_numpy(),
        "line": full_size_mw(case.lines) * (LINES in types and not is_a_type),
    }
