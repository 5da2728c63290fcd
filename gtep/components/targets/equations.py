"""Capacity targets: limits on the power in service, and on what is new, by type and place."""

import numpy as np
import pandas as pd

from gtep.case.case import full_size_mw
from gtep.components.targets.definitions import counted
from gtep.lp.program import Term
from gtep.model import roles
from gtep.model.context import Context
from gtep.model.equations_part import Equations, Supply


def add_targets(model: Context, supplies: list[Supply]) -> None:
    if model.given_plan is not None:
        return
    case, targets = model.case, model.case.capacity_targets
    members = [counted(case, case.generators), counted(case, case.storage)]
    built_mw = [model.built_mw["generator"], model.built_mw["storage"]]
    in_service_mw = [
        Term(full_size_mw(case.generators), model.in_service["generator"].column),
        Term(full_size_mw(case.storage), model.in_service["storage"].column),
    ]

    def state(name: str, by_asset: list[Term], limit_mw: pd.Series, is_least: bool = False) -> None:
        if not (can_bind := (limit_mw > 0 if is_least else np.isfinite(limit_mw)).to_numpy(bool)).any():
            return
        terms = []
        for counts, mw in zip(members, by_asset, strict=True):
            target, asset = np.nonzero(counts[can_bind])
            terms.append(Term(np.asarray(mw.coefficient)[asset], mw.columns[asset], target))
        lower, upper = (limit_mw[can_bind], np.inf) if is_least else (-np.inf, limit_mw[can_bind])
        model.builder.constraints(
            name, targets["name"][can_bind], terms=terms, lower=lower, upper=upper, role=roles.TARGETS
        )

    # Min ≤ Σ size × x ≤ Max
    state("capacity_min", in_service_mw, targets["min_mw"], is_least=True)
    state("capacity_max", in_service_mw, targets["max_mw"])
    # Σ size × built ≤ Max build × the planning year's length
    state("capacity_max_build", built_mw, targets["max_build_mw_per_yr"] * model.pathway.length_years)


PART = Equations("targets", require=add_targets)
