"""The most that a near-optimal plan may cost, as a row that a solver can work with."""

from dataclasses import dataclass, replace

import numpy as np

from gtep.lp.program import NO_HOUR
from gtep.solve.penalties.certificate import Certificate
from gtep.solve.penalties.tiers import Penalties
from gtep.solve.solution import DEFAULT_GAP, Solution, Unavoidable

_ROUNDING = 1e-7
"""Of the sum of the costs."""


@dataclass(frozen=True)
class CostLimit:
    """A penalty of 1e13 $ a unit cannot go into a row, so the row has the solver's capped prices.

    The optimum's shortfalls at those penalties are the least there are. So every plan within the true limit
    is within the row, and a bound that holds with the row is true.
    """

    penalties: Penalties
    optimum: Solution
    slack_usd: float

    @classmethod
    def of(cls, penalties: Penalties, optimum: Solution, slack: float) -> "CostLimit":
        """`slack` is a share of the avoidable cost, in which a penalty below that of lost load always counts.

        Plans trade such a penalty off like any cost. The solver sets it aside only once it is over half the
        total, which would halve the slack from one case to the next.
        """
        usd = optimum.split.avoidable_cost
        if optimum.unavoidable:
            is_hourly = penalties.program.column_hours()[penalties.columns] != NO_HOUR
            is_moderate = penalties.price < penalties.price[penalties.tier[is_hourly]].max(initial=0)
            moderate_usd = penalties.paid(optimum.values) @ (is_moderate * penalties.markup)
            usd = max(usd, penalties.other_cost(optimum.values) + float(moderate_usd))
        return cls(penalties, optimum, slack * abs(usd))

    @property
    def cost(self) -> np.ndarray:
        return self.penalties.capped.cost

    @property
    def most_usd(self) -> float:
        return float(self.cost @ self.optimum.values) + self.slack_usd

    @property
    def gross_usd(self) -> float:
        """The size of the optimum's costs without penalties, even if sales and credits cancel them out."""
        is_real = ~self.penalties.program.is_penalty
        return max(
            float(np.abs(self.cost[is_real] * self.optimum.values[is_real]).sum()), self.slack_usd, 1.0
        )

    def pays_capped_penalty(self, values: np.ndarray) -> bool:
        return bool(self.penalties.surcharge @ self.penalties.levels(values))

    def allows(self, values: np.ndarray) -> bool:
        return self._extra_usd(values) <= self.slack_usd + _ROUNDING * self.gross_usd

    def tightened_against(self, values: np.ndarray) -> "CostLimit | None":
        """With higher caps on the shortfalls that these values add. None if they add none."""
        tiers = np.flatnonzero(self._surcharge_usd(values) > 0)
        return replace(self, penalties=self.penalties.raised(tiers[0])[0]) if len(tiers) else None

    def split_as_the_optimum(self, found: Solution) -> Solution:
        """A penalty that follows from an alternative's own capacity can be avoided, as the optimum shows."""
        if not (split := self.optimum.unavoidable):
            return replace(found, unavoidable=None)
        cost = split.avoidable_cost + self._extra_usd(found.values)
        bound = cost - (found.split.avoidable_cost - found.split.avoidable_lower_bound)
        return replace(found, unavoidable=Unavoidable(found.objective - cost, cost, bound, split.blocks))

    def _extra_usd(self, values: np.ndarray) -> float:
        """Over the optimum's cost, at the true prices."""
        return float(self.cost @ (values - self.optimum.values) + self._surcharge_usd(values).sum())

    def _surcharge_usd(self, values: np.ndarray) -> np.ndarray:
        """What the row leaves out, by tier. Shortfalls that differ by a solver's tolerance are the same."""
        added = self.penalties.levels(values) - self.penalties.levels(self.optimum.values)
        tolerances = Certificate.empty(self.penalties, DEFAULT_GAP).tolerances(self.optimum.values)
        return self.penalties.surcharge * np.where(added > tolerances, added, 0)
