"""Build and retirement decisions, their yearly cost, and the budgets (C1)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gtep.model.context import Context, Service


@dataclass(frozen=True)
class Plan:
    """The share in service of each row of a case's asset tables."""

    generators: np.ndarray
    lines: np.ndarray
    storage: np.ndarray


@dataclass(frozen=True)
class Assets:
    generators: Service
    lines: Service
    storage: Service


def add_investment(model: Context, plan: Plan | None) -> Assets:
    generators, lines, storage = model.case.generators, model.case.lines, model.case.storage
    settings = model.settings

    def add(
        kind: str,
        table: pd.DataFrame,
        fixed_share: np.ndarray,
        invest_per_yr: pd.Series,
        upkeep_per_yr: pd.Series | float,
        budget_per_yr: float,
    ) -> Service:
        names, is_decided = table["name"].to_numpy(object), np.isnan(fixed_share)
        invest = np.where(table["is_candidate"], invest_per_yr, 0.0)
        column = model.builder.variables(
            f"{kind}_in_service",
            names,
            lower=np.where(is_decided, 0, fixed_share),
            upper=np.where(is_decided, 1, fixed_share),
            cost=invest + upkeep_per_yr,
            is_integer=is_decided & bool(settings.inv_dcs_bin),
        )
        if plan is None:
            budget = model.builder.constraints(f"{kind}_budget", ["system"], upper=budget_per_yr)
            model.builder.add(budget, column, invest)
        return Service(names, column, fixed_share)

    shares = plan or Plan(
        generators=np.where(
            generators["is_candidate"] | (generators["can_retire"] & ~generators["is_must_run"]), np.nan, 1.0
        ),
        lines=np.where(lines["is_candidate"], np.nan if settings.transmission_expansion else 0.0, 1.0),
        storage=np.where(storage["is_candidate"], np.nan, 1.0),
    )
    return Assets(
        generators=add(
            "generator",
            generators,
            shares.generators,
            generators["invest_per_mw_yr"] * generators["capacity_mw"],
            generators["fom_per_mw_yr"] * generators["capacity_mw"],
            settings.Inv_bugt_gen,
        ),
        lines=add("line", lines, shares.lines, lines["invest_per_yr"], 0.0, settings.Inv_bugt_line),
        storage=add(
            "storage",
            storage,
            shares.storage,
            storage["invest_per_mw_yr"] * storage["power_mw"],
            storage["fom_per_mw_yr"] * storage["power_mw"],
            settings.Inv_bugt_storage,
        ),
    )
