"""The plan in the tables of assets: what is in service, what changed this year, and what that costs."""

import numpy as np

from gtep.model.vintages import SIZED_APART, Vintages, scheduled_share
from gtep.results.solved import Solved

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


def build_history(solved: Solved, kind: str) -> tuple[Vintages, np.ndarray, np.ndarray]:
    """With the shares in service and built, by asset and planning year so far."""
    vintages = solved.vintages[kind]
    shares = np.column_stack([solved.share_in(kind, year) for year in vintages.years])
    built = vintages.built(shares)
    return vintages, shares, np.where(built > _ROUNDING_SHARE * shares + 1e-15, built, 0.0)


def plan_columns(solved: Solved, kind: str) -> dict[str, np.ndarray]:
    """For generators, lines or storage. In service = the planning year before + built − retired."""
    vintages, shares, by_vintage = build_history(solved, kind)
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
    return columns | _storage_sizes(solved) if kind == "storage" else columns


def _storage_sizes(solved: Solved) -> dict[str, np.ndarray]:
    columns: dict[str, np.ndarray] = {}
    for kind in SIZED_APART:
        vintages, shares, built = build_history(solved, kind)
        sizes = shares[:, -1], vintages.size * shares[:, -1], vintages.size * built[:, -1]
        columns |= dict(zip(SIZE_COLUMNS[kind], sizes, strict=True))
    is_used = any(solved.vintages[kind].has_column.any() for kind in SIZED_APART)
    return columns if is_used else {"in_service_mwh": columns["in_service_mwh"]}


def investment_usd(solved: Solved, kind: str) -> np.ndarray:
    """What each asset pays this year for all its vintages. For storage, with energy and charging."""
    paid_usd = np.zeros(len(solved.vintages[kind].size))
    for part in (kind, *(SIZED_APART if kind == "storage" else ())):
        vintages, _, built = build_history(solved, part)
        paid_usd += (vintages.invest_usd * vintages.is_alive * built).sum(axis=1)
    return paid_usd
