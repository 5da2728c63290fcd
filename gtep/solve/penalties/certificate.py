"""Bounds on a program's capped cost and on its levels of penalty, and what they prove of a plan."""

from dataclasses import dataclass

import numpy as np

from gtep.solve.penalties.tiers import Penalties
from gtep.solve.solution import EXACT_GAP, Unavoidable

_SUM_ROUNDING = 1e-13


@dataclass
class Certificate:
    penalties: Penalties
    gap: float
    capped_bound: float
    level_lower: np.ndarray
    level_upper: np.ndarray
    """The least that each level can be lies between these two"""

    @classmethod
    def empty(cls, penalties: Penalties, gap: float) -> "Certificate":
        return cls(
            penalties, gap, -np.inf, np.zeros(len(penalties.price)), np.full(len(penalties.price), np.inf)
        )

    @property
    def lower_bound(self) -> float:
        """On the cost at the true prices."""
        return self.capped_bound + float(self.penalties.surcharge @ self.level_lower)

    def bound_level(self, tier: int, lower: float, upper: float) -> None:
        self.level_lower[: tier + 1] = np.maximum(self.level_lower[: tier + 1], lower)
        self.level_upper[tier] = min(self.level_upper[tier], upper)

    def raise_caps(self, tier: int) -> None:
        """The bounds rise with the prices, so nothing that was proven is lost."""
        self.penalties, factor = self.penalties.raised(tier)
        rise = (factor - 1) * self.level_lower[tier]
        self.capped_bound += rise
        self.level_lower[:tier] += rise
        self.level_lower[tier:] *= factor
        self.level_upper[:tier] = np.inf
        self.level_upper[tier:] *= factor

    def penalties_matter(self, values: np.ndarray) -> bool:
        """Whether the plan pays a capped penalty, or more in penalties than for all else."""
        levels = self.penalties.levels(values)
        return bool(self.penalties.surcharge @ levels or levels.max(initial=0) > self._scale(values))

    def closes_capped_gap(self, values: np.ndarray) -> bool:
        cost = float(self.penalties.capped.cost @ values)
        scale = self._scale(values) if self.penalties_matter(values) else max(abs(cost), 1)
        return cost - self.capped_bound <= (self.gap + EXACT_GAP) * scale + _SUM_ROUNDING * abs(cost)

    def tolerances(self, values: np.ndarray) -> np.ndarray:
        """What may be left unproven of each level: little beside it, its own tier and the other costs."""
        levels, own = self.penalties.levels(values), self.penalties.paid(values)
        by_gap = self.gap * np.minimum(levels, 2 * self._scale(values))
        unprovable = self.penalties.options.level_tolerance * levels
        return np.minimum(by_gap, np.where(own > 0, own / 2, np.inf)) + unprovable

    def is_least(self, values: np.ndarray) -> np.ndarray:
        return self.penalties.levels(values) - self.level_lower <= self.tolerances(values)

    def can_be_lowered(self, values: np.ndarray) -> np.ndarray:
        is_beaten = self.level_upper <= self.penalties.levels(values) - self.tolerances(values) / 2
        return is_beaten & ~self.is_least(values)

    def is_in_doubt(self, values: np.ndarray) -> np.ndarray:
        """The levels that matter, and are known neither to be the least nor not to be."""
        is_large = self.penalties.levels(values) - self.level_lower > self._scale(values)
        matters = (self.penalties.surcharge > 0) | (is_large & (self.penalties.paid(values) > 0))
        return matters & ~self.is_least(values) & ~self.can_be_lowered(values)

    def unavoidable(self, values: np.ndarray) -> Unavoidable | None:
        if not (self.penalties_matter(values) or self.level_lower.any()):
            return None
        penalties, is_least, scale = self.penalties, self.is_least(values), self._scale(values)
        levels, surcharge = penalties.levels(values), penalties.surcharge
        proven = np.where(is_least, levels, np.minimum(self.level_lower, levels))
        capped = proven.max()
        cost = penalties.other_cost(values) + (levels[0] - capped) + surcharge @ (levels - proven)
        bound = self.capped_bound - capped
        if cost - bound <= _SUM_ROUNDING * capped:
            bound = cost
        elif self.is_in_doubt(values).any() and self.gap * scale < cost - bound <= self.gap * cost:
            bound = -np.inf  # The gap may seem met only because the penalties swell the cost.
        # A least level vouches for the tiers in it, unless a higher one is open or they are lost in rounding.
        is_below_open = np.cumsum((~is_least & (surcharge > 0))[::-1])[::-1] > 0
        is_visible = penalties.paid(values) > 2 * penalties.options.level_tolerance * levels
        is_visible |= penalties.markup > 1
        blocks = penalties.blocks_paid(values, (np.cumsum(is_least & ~is_below_open) > 0) & is_visible)
        return Unavoidable(float(capped + surcharge @ proven), float(cost), float(bound), blocks)

    def _scale(self, values: np.ndarray) -> float:
        return max(abs(self.penalties.other_cost(values)), 1)
