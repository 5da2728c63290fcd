"""Penalties at prices that a solver can work with, and what a solve at those says of the true ones.

Cases carry penalties of 1e10 to 1e13 $ a unit, which drown every other cost in rounding error. Penalty
columns of one price form a tier, in rising order of price. With `level[j]` for what a plan pays at the capped
prices in tier j and all above it,

    true cost = capped cost + sum(surcharge[j] * level[j]),  with every surcharge >= 0.

So a plan that is best at the capped prices and least in each surcharged level is best at the true ones.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gtep.lp.program import NO_HOUR, Program
from gtep.solve.options import PenaltyOptions

_ROUNDING_ERROR, _ROUNDING_SHARE = 1e-6, 1e-11
"""A shortfall below this amount, or this share of the largest possible, is a solver's tolerance."""


@dataclass(frozen=True)
class Penalties:
    program: Program
    options: PenaltyOptions
    columns: np.ndarray
    tier: np.ndarray
    """Of each of those columns"""
    price: np.ndarray
    """Of each tier, for one real hour if its columns are hourly"""
    markup: np.ndarray
    """Each tier's true price over its capped one. It is at least 1, and does not fall from tier to tier"""

    @classmethod
    def of(cls, program: Program, options: PenaltyOptions) -> "Penalties":
        hours, weight = program.column_hours(), program.column_weights()
        unit_cost = np.abs(program.cost) / np.where(weight > 0, weight, np.inf)
        least, most = options.hourly_cost_range
        hourly = np.where(program.is_penalty, np.minimum(unit_cost, most), unit_cost)[hours != NO_HOUR]
        cap = options.first_cap_over_hourly_cost * hourly.max(initial=least)

        columns = np.flatnonzero(program.is_penalty & (program.cost > 0) & (weight > 0))
        # In single precision, prices that differ only by the rounding of their weights are the same.
        _, first, tier = np.unique(unit_cost[columns].astype(np.float32), True, True)
        price = unit_cost[columns[first]]
        return cls(program, options, columns, tier, price, np.maximum(price / cap, 1))

    @property
    def surcharge(self) -> np.ndarray:
        return np.diff(self.markup, prepend=1)

    @cached_property
    def capped(self) -> Program:
        cost = self.program.cost.copy()
        cost[self.columns] /= self.markup[self.tier]
        return replace(self.program, cost=cost)

    def paid(self, values: np.ndarray) -> np.ndarray:
        """In each tier, at the capped prices."""
        return np.bincount(self.tier, self.capped.cost[self.columns] * values[self.columns], len(self.price))

    def levels(self, values: np.ndarray) -> np.ndarray:
        return np.cumsum(self.paid(values)[::-1], dtype=float)[::-1]

    def other_cost(self, values: np.ndarray) -> float:
        values = values.copy()
        values[self.columns] = 0
        return float(self.program.cost @ values)

    def without_rounding_error(self, values: np.ndarray) -> np.ndarray:
        capped, values = self.columns[self.markup[self.tier] > 1], values.copy()
        rounding = np.clip(_ROUNDING_SHARE * self.program.upper[capped], _ROUNDING_ERROR, 1e-2)
        values[capped[values[capped] < rounding]] = 0
        return values

    def least_level(self, tier: int) -> tuple[Program, float]:
        """The program that minimises one level, and the dollars in a unit of its objective."""
        columns, unit = self.columns[self.tier >= tier], self.price[tier] / self.markup[tier]
        cost = np.zeros(len(self.program.cost))
        cost[columns] = self.capped.cost[columns] / unit
        return replace(self.program, cost=cost, is_penalty=np.zeros(len(cost), dtype=bool)), float(unit)

    def raised(self, tier: int) -> tuple["Penalties", float]:
        """With the caps from this tier up multiplied by a factor, and that factor."""
        below = self.markup[tier - 1] if tier else 1.0
        factor = min(self.options.cap_growth, self.markup[tier] / below)
        markup = np.concatenate([self.markup[:tier], np.maximum(self.markup[tier:] / factor, below)])
        return replace(self, markup=np.where(np.isclose(markup, below), below, markup)), float(factor)

    def caps_paid(self, values: np.ndarray) -> list[float]:
        is_paid = (self.paid(values) > 0) & (self.markup > 1)
        return sorted(set((self.price / self.markup)[is_paid].round().tolist()))

    def blocks_paid(self, values: np.ndarray, in_tiers: np.ndarray) -> tuple[str, ...]:
        paid = self.columns[in_tiers[self.tier] & (values[self.columns] > 0)]
        spans = {name: block.span for name, block in self.program.variables.items()}
        return tuple(
            name for name, span in spans.items() if ((paid >= span.start) & (paid < span.stop)).any()
        )
