"""What every component's equations are written against."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gtep.case.case import Case
from gtep.lp.program import Builder, Term
from gtep.model.formulation import Corrections
from gtep.model.vintages import Pathway, SharesInService
from gtep.periods.periods import Periods
from gtep.settings import Settings


@dataclass(frozen=True)
class Service:
    """For each asset of one table, the column that says what share of it is built and not retired."""

    names: np.ndarray
    column: np.ndarray
    fixed_share: np.ndarray
    """NaN where the model decides"""

    def __getitem__(self, chosen: np.ndarray) -> "Service":
        return Service(self.names[chosen], self.column[chosen], self.fixed_share[chosen])


@dataclass(frozen=True)
class Context:
    builder: Builder
    case: Case
    """With the modelled hours only"""
    periods: Periods
    settings: Settings
    corrections: Corrections
    whole_year: Case
    pathway: Pathway
    given_plan: SharesInService | None
    """If there is one, only dispatch is decided, and no budget, margin or target applies"""
    in_service: dict[str, Service] = field(default_factory=dict)
    """For each kind of capacity. A storage unit's energy and charge have the columns of its power, unless
    they are sized separately"""
    built_mw: dict[str, Term] = field(default_factory=dict)
    """For each kind, what is new in this planning year, by asset and year of the share"""
    share_columns: dict[str, np.ndarray] = field(default_factory=dict)
    """For each kind, the columns of the shares in service, by asset and planning year so far"""
    dispatched: dict[str, np.ndarray] = field(default_factory=dict)
    """The columns of each block that `dispatch` added"""
    further_costs: list[Term] = field(default_factory=list)
    """What a policy adds to the cost of columns that are already stated"""

    @property
    def nodes(self) -> pd.Series:
        """The places that have a balance. Today those are the zones."""
        return self.case.zones["zone"]

    def node_numbers(self, zones: pd.Series) -> np.ndarray:
        return self.case.zone_numbers(zones)

    @property
    def hours(self) -> np.ndarray:
        return np.arange(len(self.case.hours))

    @property
    def weight(self) -> np.ndarray:
        return self.case.hours["weight"].to_numpy(float)

    @property
    def first_hours(self) -> np.ndarray:
        """The first hour of each period."""
        return np.flatnonzero(np.diff(self.case.hours["period"], prepend=0))

    @property
    def last_hours(self) -> np.ndarray:
        return np.append(self.first_hours[1:], len(self.case.hours)) - 1

    @property
    def period_hours(self) -> int:
        return len(self.case.hours) // len(self.first_hours)

    @property
    def linkage(self) -> Literal["full_year", "chronological", "predecessor", "plain_order"]:
        """How a level passes from one period to the next."""
        kind, settings = self.periods.kind, self.settings
        if kind != "clustered":
            return "full_year" if kind == "full_year" else "plain_order"
        if settings.storage_linkage == "chronological":
            return "chronological"
        return "predecessor" if settings.link_storage_rep_days else "plain_order"

    def earlier(self, lag: int | np.ndarray) -> np.ndarray:
        """The hour that is `lag` hours before each one, wrapping round its period."""
        within = self.hours % self.period_hours
        return self.hours - within + (within - lag) % self.period_hours

    def hour_before(
        self, factor: ArrayLike, columns: np.ndarray, opening: list[Term] | None = None
    ) -> list[Term]:
        """`factor`, a number or one per asset, times what the hourly `columns` were an hour before.

        Each period wraps round, unless `opening` gives what precedes its first hour, by asset and period.
        """
        first, factors = self.first_hours, np.broadcast_to(factor, (len(columns), 1))
        later = np.setdiff1d(self.hours, first)
        opening = [Term(1, columns[:, self.last_hours])] if opening is None else opening
        return [Term(factors, columns[:, later - 1], steps=later)] + [
            Term(factors[term.labels] * term.coefficient, term.columns, term.labels, first[term.steps])
            for term in opening
        ]

    def dispatch(
        self,
        name: str,
        service: Service,
        *,
        upper: ArrayLike,
        lower: ArrayLike = 0.0,
        cost_per_mwh: ArrayLike = 0.0,
    ) -> np.ndarray:
        """Add an hourly variable whose limits scale with the share of its asset in service.

        The limits are plain bounds where that share is fixed, and rows `<name>_max` and `<name>_min` where
        it is a decision.
        """
        shape = (len(service.names), len(self.hours))
        low, high = np.broadcast_to(lower, shape), np.broadcast_to(upper, shape)
        is_decided = np.isnan(service.fixed_share)
        share = np.where(is_decided, 1.0, service.fixed_share)[:, None]
        columns = self.dispatched[name] = self.builder.variables(
            name,
            service.names,
            self.hours,
            lower=np.where(is_decided[:, None], np.minimum(low, 0), low * share),
            upper=high * share,
            cost=np.asarray(cost_per_mwh) * self.weight,
        )

        def scale(suffix: str, assets: np.ndarray, limit: np.ndarray, least: float, most: float) -> None:
            terms = [Term(1, columns[assets]), Term(-limit[assets], service.column[assets])]
            self.builder.constraints(
                f"{name}_{suffix}", service.names[assets], self.hours, terms=terms, lower=least, upper=most
            )

        scale("max", is_decided, high, -np.inf, 0)
        if np.ndim(lower):
            scale("min", is_decided & low.any(axis=1), low, 0, np.inf)
        return columns


def per_asset(values: ArrayLike) -> np.ndarray:
    """One number for each asset, shaped to broadcast over hours."""
    return np.asarray(values, dtype=float)[:, None]
