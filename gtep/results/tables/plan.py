"""The plan in the tables: what is in service, what changed this year, and what each vintage costs."""

import numpy as np
import pandas as pd

from gtep.model.vintages import SIZED_APART, TABLES, Vintages, scheduled_share
from gtep.results.data import Tables, ratio
from gtep.results.tables.solved import Solved

RETIREMENTS = ("retired_early_mw", "retired_by_age_mw", "end_of_life_mw")
"""The parts of retired_mw in a pathway: by choice, at the Retirement year, and when a Lifetime ends"""
SIZE_COLUMNS = {
    "storage_energy": ("energy_share", "in_service_mwh", "built_mwh"),
    "storage_charge": ("charge_share", "in_service_charge_mw", "built_charge_mw"),
}
"""For each kind, the columns of its share, of its size in service, and of what is new"""
SIZE_COLUMNS |= dict.fromkeys(
    ("generator", "line", "storage"), ("in_service_share", "in_service_mw", "built_mw")
)
_ROUNDING_SHARE = 1e-7
"""A build is a difference of shares. This much of what is in service is a solver's rounding."""


def _history(solved: Solved, kind: str) -> tuple[Vintages, np.ndarray, np.ndarray]:
    """With the shares in service and built, by asset and planning year so far."""
    vintages = solved.vintages[kind]
    shares = np.column_stack([solved.share_in(kind, year) for year in vintages.years])
    built = vintages.built(shares)
    return vintages, shares, np.where(built > _ROUNDING_SHARE * shares + 1e-15, built, 0.0)


def plan_columns(solved: Solved, kind: str) -> dict[str, np.ndarray]:
    """For generators, lines or storage. In service = the planning year before + built − retired."""
    vintages, shares, by_vintage = _history(solved, kind)
    assets, size_mw, share, year = vintages.assets, vintages.size, shares[:, -1], solved.pathway.year
    is_candidate, scheduled = assets["is_candidate"].to_numpy(bool), scheduled_share(assets, year)
    if solved.pathway.earlier:
        before = shares[:, -2]
        arrives = scheduled > scheduled_share(assets, vintages.years[-2])
    else:
        before = 1.0 * (~is_candidate & ~(assets["first_year"].to_numpy(float) > (year or np.nan)))
        arrives = np.zeros(len(assets), bool)
    # An existing unit that reaches its First year is added whole, even if it is retired at once.
    added = np.maximum(np.where(arrives, 1.0, share) - before, 0)
    built, ended = np.where(is_candidate, by_vintage[:, -1], added), (by_vintage * vintages.ends).sum(axis=1)
    retired = np.where(is_candidate, ended, np.maximum(np.where(arrives, 1.0, before) - share, 0))

    columns = {
        "in_service_share": share,
        "in_service_mw": size_mw * share,
        "built_mw": size_mw * built,
        "retired_mw": size_mw * retired,
    }
    if year is not None:
        causes = scheduled > 0, ~is_candidate & (scheduled == 0), is_candidate
        columns |= {name: size_mw * retired * cause for name, cause in zip(RETIREMENTS, causes, strict=True)}
        columns["scheduled_mw"] = size_mw * scheduled
    return columns | _store_sizes(solved) if kind == "storage" else columns


def _store_sizes(solved: Solved) -> dict[str, np.ndarray]:
    columns: dict[str, np.ndarray] = {}
    for kind in SIZED_APART:
        vintages, shares, built = _history(solved, kind)
        sizes = shares[:, -1], vintages.size * shares[:, -1], vintages.size * built[:, -1]
        columns |= dict(zip(SIZE_COLUMNS[kind], sizes, strict=True))
    is_used = any(solved.vintages[kind].has_column.any() for kind in SIZED_APART)
    return columns if is_used else {"in_service_mwh": columns["in_service_mwh"]}


def investment_usd(solved: Solved, kind: str) -> np.ndarray:
    """What each asset pays this year for all its vintages. A store's includes its energy and charge."""
    paid_usd = np.zeros(len(solved.vintages[kind].size))
    for part in (kind, *(SIZED_APART if kind == "storage" else ())):
        vintages, _, built = _history(solved, part)
        paid_usd += (vintages.invest_usd * vintages.is_alive * built).sum(axis=1)
    return paid_usd


def unit_plan_columns(
    resources: pd.DataFrame, parent: np.ndarray, capacity_mw: pd.Series
) -> dict[str, np.ndarray]:
    """The plan of the generators table, shared out by size among the units with these parent rows."""
    share, full_mw = resources["in_service_share"].to_numpy(float)[parent], capacity_mw.to_numpy(float)
    part = ratio(full_mw, resources["capacity_mw"].to_numpy(float)[parent])
    names = [name for name in ("built_mw", "retired_mw", *RETIREMENTS, "scheduled_mw") if name in resources]
    changes = {name: part * resources[name].to_numpy(float)[parent] for name in names}
    return {"in_service_share": share, "in_service_mw": full_mw * share} | changes


def vintage_tables(solved: Solved) -> Tables:
    """In a pathway, a row for each candidate and each year whose build is still in service."""
    if solved.pathway.year is None:
        return {}
    parts = []
    for kind in TABLES:
        vintages, _, built = _history(solved, kind)
        asset, n = np.nonzero(vintages.has_column[:, None] & vintages.is_alive & (built > 0))
        part = {
            "kind": kind,
            "name": vintages.assets["name"].to_numpy(object)[asset],
            "vintage": np.array(vintages.years)[n],
            "in_service": vintages.size[asset] * built[asset, n],
            "unit": "MWh" if kind == "storage_energy" else "MW",
            "cost_per_unit_yr": ratio(vintages.invest_usd[asset, n], vintages.size[asset]),
            "investment_usd": vintages.invest_usd[asset, n] * built[asset, n],
        }
        parts.append(pd.DataFrame(part).astype(dict.fromkeys(["kind", "name", "unit"], "str")))
    return {"vintages": pd.concat(parts, ignore_index=True)}
