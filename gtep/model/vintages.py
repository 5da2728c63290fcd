"""What was built when, and what it costs, as linear functions of the shares in service in each year."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gtep.case.case import Case, full_size_mw

TABLES = {
    "generator": "generators",
    "line": "lines",
    "storage": "storage",
    "storage_energy": "storage",
    "storage_charge": "storage",
}
"""Each kind of capacity that a plan sets, and the table of its assets"""
ASSET_TABLES = {"generator": "generators", "line": "lines", "storage": "storage"}
"""Those that are a kind of asset"""
SIZED_APART = {"storage_energy": "energy_per_mwh_yr", "storage_charge": "charge_per_mw_yr"}
"""Kinds that follow a storage unit's power, unless it is a candidate with this cost"""


@dataclass(frozen=True)
class SharesInService:
    """The share in service of each row of a case's asset tables."""

    generators: np.ndarray
    lines: np.ndarray
    storage: np.ndarray
    storage_energy: np.ndarray | None = None
    storage_charge: np.ndarray | None = None
    """Over all storage units, and read for those that are sized separately. None follows `storage`"""

    def of(self, kind: str) -> np.ndarray:
        own = getattr(self, kind) if kind in SIZED_APART else None
        return np.asarray(getattr(self, TABLES[kind]) if own is None else own, dtype=float)


class PlanningYear(NamedTuple):
    year: int | None
    case: Case
    plan: SharesInService | None = None


@dataclass(frozen=True)
class Pathway:
    """Where the modelled year stands in the horizon."""

    year: int | None = None
    length_years: int = 1
    future: str = ""
    earlier: tuple[PlanningYear, ...] = ()

    def block(self, kind: str, year: int | None) -> str:
        """The variables that hold the shares of this year or an earlier one."""
        return f"{kind}_in_service" + ("" if year == self.year else f"_{year}")


ONE_YEAR = Pathway()


def in_window(assets: pd.DataFrame, year: int | None) -> np.ndarray:
    """Which assets are past their First year and, if they exist already, short of their Retirement year."""
    now = np.nan if year is None else year
    first, last = (np.asarray(assets.get(name, np.nan), float) for name in ("first_year", "retirement_year"))
    return ~(first > now) & ~((last <= now) & ~assets["is_candidate"].to_numpy(bool))


def is_past_last_year(assets: pd.DataFrame, year: int | None) -> np.ndarray:
    """Which candidates may no longer be built. What was built before stays in service."""
    return np.full(len(assets), np.asarray(assets.get("last_year", np.nan), float) < (year or np.nan))


def scheduled_share(assets: pd.DataFrame, year: int | None) -> np.ndarray:
    """What is in service if nothing is built or retired early."""
    return 1.0 * (in_window(assets, year) & ~assets["is_candidate"].to_numpy(bool))


def full_size(assets: pd.DataFrame, kind: str) -> np.ndarray:
    """In MW, or in MWh for storage_energy."""
    if kind == "storage_energy":
        return assets["energy_mwh"].to_numpy(float)
    return full_size_mw(assets) * (assets["charge_rate"].to_numpy(float) if kind == "storage_charge" else 1)


def is_sized_apart(stores: pd.DataFrame, kind: str) -> np.ndarray:
    """Results have the column of costs only if it has a value."""
    return stores["is_candidate"].to_numpy(bool) & ~np.isnan(
        np.asarray(stores.get(SIZED_APART[kind], np.nan))
    )


def full_investment_usd(assets: pd.DataFrame, kind: str, size: np.ndarray | None = None) -> np.ndarray:
    """The yearly cost of building each whole candidate now."""
    if kind == "line":
        return np.where(assets["is_candidate"], assets["invest_per_yr"], 0.0)
    is_paid = is_sized_apart(assets, kind) if kind in SIZED_APART else assets["is_candidate"]
    per_unit = np.asarray(assets.get(SIZED_APART.get(kind, "invest_per_mw_yr"), 0.0), float)
    return np.where(is_paid, per_unit * (full_size(assets, kind) if size is None else size), 0.0)


@dataclass(frozen=True)
class Vintages:
    """One kind of capacity in the planning years so far. Arrays run over assets, then over those years."""

    kind: str
    years: tuple[int | None, ...]
    assets: pd.DataFrame
    size: np.ndarray
    has_column: np.ndarray
    """Which assets have a share of their own for this kind"""
    invest_usd: np.ndarray
    """The yearly cost of the whole asset, if built in that year"""
    is_alive: np.ndarray
    """Whether what was built in that year is still in service in the last"""
    ends: np.ndarray
    """Whether the last is the first year without it"""
    may_serve: np.ndarray
    """Whether it is within its years of service and, if a candidate, some vintage of it could be alive"""
    built_by_share: np.ndarray
    """For each asset, the matrix that turns its shares in service into the shares built"""

    @classmethod
    def of(cls, kind: str, case: Case, pathway: Pathway) -> "Vintages":
        so_far = (*pathway.earlier, PlanningYear(pathway.year, case))
        tables = [getattr(each.case, TABLES[kind]) for each in so_far]
        assets, year = tables[-1], np.array([each.year or 0 for each in so_far])
        size = full_size(assets, kind)
        lifetimes = np.column_stack([table["lifetime_years"].to_numpy(float) for table in tables])
        distinct, which = np.unique(np.nan_to_num(lifetimes, nan=np.inf), axis=0, return_inverse=True)

        # x(y) = Σ built(v) over v ≤ y < v + Lifetime. That is triangular, with an inverse in whole numbers.
        age = year[:, None] - year
        serves = (age == 0) | ((age > 0) & (age < distinct[:, None, :]))
        inverse = np.linalg.inv(serves.astype(float)).round()[which.ravel()]
        is_alive, was_alive = serves[which.ravel(), -1], serves[which.ravel(), max(len(year) - 2, 0)]
        is_candidate = assets["is_candidate"].to_numpy(bool)
        is_due = np.column_stack([in_window(assets, each.year) for each in so_far])
        may_build = is_due & ~np.column_stack([is_past_last_year(assets, each.year) for each in so_far])
        has_vintage = (serves[which.ravel()] & may_build[:, None, :]).any(axis=2)
        return cls(
            kind,
            years=tuple(each.year for each in so_far),
            assets=assets,
            size=size,
            has_column=is_sized_apart(assets, kind) if kind in SIZED_APART else np.ones(len(assets), bool),
            invest_usd=np.column_stack([full_investment_usd(table, kind, size) for table in tables]),
            is_alive=is_alive,
            ends=was_alive & ~is_alive,
            may_serve=np.where(is_candidate[:, None], has_vintage, is_due),
            built_by_share=inverse * is_candidate[:, None, None],
        )

    @property
    def investment_by_share(self) -> np.ndarray:
        """The last year's investment, Σ cost(v) × built(v) over the vintages alive, by each year's share."""
        return self.by_share(self.invest_usd)

    def by_share(self, value: np.ndarray) -> np.ndarray:
        """The coefficients of each year's share in Σ value(v) × built(v), over the vintages alive."""
        return np.einsum("av,avy->ay", value * self.is_alive, self.built_by_share)

    def built(self, shares: np.ndarray) -> np.ndarray:
        return np.einsum("avy,ay->av", self.built_by_share, shares)
