"""Check the plan in one operating year: its vintages, and the rules on what may be built and retired."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gtep.case.case import build_step_mw
from gtep.model.vintages import (
    ASSET_TABLES,
    SIZED_APART,
    TABLES,
    full_investment_usd,
    full_size,
    in_window,
    is_past_last_year,
    is_sized_apart,
)
from gtep.results.arrays import ratio
from gtep.results.audit.check import PLAN, Audit, Check, Summary, at_most_zero, equal
from gtep.results.plan_columns import SIZE_COLUMNS
from gtep.results.record import Tables

_LEAST_SIZE = 100


def _with_own_size(tables: Tables) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each kind of capacity, and the assets that have it as a decision of its own."""
    for kind, name in TABLES.items():
        if kind not in SIZED_APART:
            yield kind, tables[name]
        elif (own := is_sized_apart(tables[name], kind)).any():
            yield kind, tables[name][own]


def _by_table(usd: dict[str, float]) -> dict[str, float]:
    return {
        kind: sum(usd[part] for part in usd if TABLES[part] == name) for kind, name in ASSET_TABLES.items()
    }


def _investment_due_usd(tables: Tables) -> dict[str, float]:
    """For generator, line and storage: the yearly cost of all that has been built and is in service."""
    if (vintages := tables.get("vintages")) is not None:
        paid_usd = (vintages["in_service"] * vintages["cost_per_unit_yr"]).groupby(vintages["kind"]).sum()
        return _by_table(paid_usd.to_dict())
    return _by_table(
        {
            kind: float(full_investment_usd(assets, kind) @ assets[SIZE_COLUMNS[kind][0]])
            for kind, assets in _with_own_size(tables)
        }
    )


def _new_investment_usd(tables: Tables) -> dict[str, float]:
    """The same for what is built this year, which is what budgets limit."""
    if "vintages" not in tables:
        return _investment_due_usd(tables)
    return _by_table(
        {
            kind: float(
                ratio(full_investment_usd(assets, kind), full_size(assets, kind))
                @ assets[SIZE_COLUMNS[kind][2]]
            )
            for kind, assets in _with_own_size(tables)
        }
    )


def _plan(tables: Tables, summary: Summary) -> Iterator[Check]:
    """A plan given from outside must be costed truly, but need not keep the rules."""
    settings, year = summary["settings"], summary.get("planning_year")
    if "vintages" in tables:
        yield from _vintages(tables, summary["planning_year"])
    if summary["plan_is_fixed"]:
        return
    yield _decisions(tables, settings, year)
    budgets = tables["budgets"]
    spent_usd = budgets["kind"].map(_new_investment_usd(tables)).astype(float)
    yield at_most_zero("budgets", "$", spent_usd - budgets["budget_usd"], spent_usd, budgets["kind"])


def _decisions(tables: Tables, settings: dict[str, Any], year: int | None) -> Check:
    names, excesses, in_service = [], [], []
    for kind, assets in _with_own_size(tables):
        share, is_candidate = (
            assets[SIZE_COLUMNS[kind][0]].to_numpy(float),
            assets["is_candidate"].to_numpy(bool),
        )
        may_go = is_candidate | (
            assets["can_retire"] & ~assets["is_must_run"] if kind == "generator" else False
        )
        may_come = ~is_candidate | (kind != "line" or bool(settings["transmission_expansion"]))
        may_serve = in_window(assets, year)
        excess = np.maximum((may_serve & ~np.asarray(may_go)) - share, share - (may_serve & may_come))
        if settings["inv_dcs_bin"] and kind not in SIZED_APART:
            step = np.nan_to_num(ratio(build_step_mw(assets), full_size(assets, kind), np.nan), nan=1.0)
            excess = np.maximum(excess, np.abs(share - step * ratio(share, step).round()) * (step > 0))
        late_size = assets[SIZE_COLUMNS[kind][2]].to_numpy(float) * is_past_last_year(assets, year)
        excess = np.maximum(excess, ratio(late_size, np.maximum(full_size(assets, kind), _LEAST_SIZE)))
        names += list(assets["name"])
        # In MW, as a millionth of a huge project is a real plant. A small one is held to its share.
        size = np.maximum(full_size(assets, kind), _LEAST_SIZE)
        excesses.append(excess * size)
        in_service.append(share * size)
    found, size = np.concatenate(excesses), np.concatenate(in_service)
    return at_most_zero("build and retirement decisions", "MW", found, size, names)


def _vintages(tables: Tables, year: int) -> Iterator[Check]:
    vintages, names, found, due = tables["vintages"], [], [], []
    age = year - vintages["vintage"].to_numpy(float)
    in_service, unit_usd = (vintages[name].to_numpy(float) for name in ("in_service", "cost_per_unit_yr"))
    for kind, assets in _with_own_size(tables):
        rows = (vintages["kind"] == kind).to_numpy(bool)
        owner = pd.Index(assets["name"]).get_indexer(vintages["name"][rows])
        lifetime = np.broadcast_to(np.asarray(assets.get("lifetime_years", np.nan), float), len(assets))[
            owner
        ]
        is_alive, is_new = (age[rows] >= 0) & ~(age[rows] >= lifetime), age[rows] == 0
        counted = is_alive, is_new, is_new * unit_usd[rows]
        found.append([np.bincount(owner, in_service[rows] * each, len(assets)) for each in counted])

        size, is_candidate = full_size(assets, kind), assets["is_candidate"].to_numpy(bool)
        share, _, built = (assets[name].to_numpy(float) * is_candidate for name in SIZE_COLUMNS[kind])
        due.append([size * share, built, built * ratio(full_investment_usd(assets, kind, size), size)])
        names += list(assets["name"])
    checks = {"vintages in service": "MW", "new vintages": "MW", "cost of new vintages": "$"}
    for (check, unit), *sides in zip(checks.items(), np.hstack(found), np.hstack(due), strict=True):
        yield equal(check, unit, sides[0], sides[1], names)


def _costs(tables: Tables, summary: Summary) -> dict[str, float]:
    return {f"{kind}_investment": usd for kind, usd in _investment_due_usd(tables).items()}


PART = Audit({PLAN: _plan}, _costs)
