"""Build and retirement decisions, their yearly cost, and the budgets (C1)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gtep.case.data import build_step_mw, full_size_mw
from gtep.lp.program import Term
from gtep.model.context import Context, Service


@dataclass(frozen=True)
class SharesInService:
    """The share in service of each row of a case's asset tables."""

    generators: np.ndarray
    lines: np.ndarray
    storage: np.ndarray


@dataclass(frozen=True)
class Assets:
    generators: Service
    lines: Service
    storage: Service


def add_investment(model: Context, plan: SharesInService | None) -> Assets:
    builder, settings = model.builder, model.settings
    generators, lines, storage = model.case.generators, model.case.lines, model.case.storage
    may_retire = generators["can_retire"] & ~generators["is_must_run"]
    shares = plan or SharesInService(
        generators=np.where(generators["is_candidate"] | may_retire, np.nan, 1.0),
        lines=np.where(lines["is_candidate"], np.nan if settings.transmission_expansion else 0.0, 1.0),
        storage=np.where(storage["is_candidate"], np.nan, 1.0),
    )

    def add(
        kind: str, table: pd.DataFrame, fixed_share: np.ndarray, size: str | None, budget: float
    ) -> Service:
        """Costs are for each MW of the column `size` or, without one, for the whole asset."""
        names, is_decided = table["name"].to_numpy(object), np.isnan(fixed_share)
        cost_per_yr = table["invest_per_mw_yr"] * table[size] if size else table["invest_per_yr"]
        invest_per_yr = np.where(table["is_candidate"], cost_per_yr, 0.0)
        is_whole, step_mw = is_decided & bool(settings.inv_dcs_bin), build_step_mw(table)
        column = builder.variables(
            f"{kind}_in_service",
            names,
            lower=np.where(is_decided, 0, fixed_share),
            upper=np.where(is_decided, 1, fixed_share),
            cost=invest_per_yr + (table["fom_per_mw_yr"] * table[size] if size else 0.0),
            is_integer=is_whole & np.isnan(step_mw),
        )
        if (stepped := is_whole & (step_mw > 0)).any():
            size_mw, step_mw = full_size_mw(table)[stepped], step_mw[stepped]
            most = np.floor(size_mw / step_mw * (1 + 1e-9))
            steps = builder.variables(f"{kind}_steps", names[stepped], upper=most, is_integer=True)
            # size × share built = Build step × n
            terms = [Term(size_mw, column[stepped]), Term(-step_mw, steps)]
            builder.constraints(f"{kind}_in_steps", names[stepped], terms=terms, equals=0)
        if plan is None:
            # Σ cost × Pmax × x ≤ Inv_bugt_gen, Σ cost × y ≤ Inv_bugt_line
            # and Σ cost × Power × z ≤ Inv_bugt_storage
            builder.constraints(
                f"{kind}_budget", ["system"], terms=[Term(invest_per_yr, column)], upper=budget
            )
        return Service(names, column, fixed_share)

    return Assets(
        generators=add("generator", generators, shares.generators, "capacity_mw", settings.Inv_bugt_gen),
        lines=add("line", lines, shares.lines, None, settings.Inv_bugt_line),
        storage=add("storage", storage, shares.storage, "power_mw", settings.Inv_bugt_storage),
    )
