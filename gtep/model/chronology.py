"""A level carried through every real day of a clustered year, after Kotzur et al. (2018).

The level in an hour is the inter-period level of its real day, plus the intra-period level in that hour of
the day's representative. Neither is ever negative, so their sum needs no lower limit. Where a level
leaks, the inter-period part decays through the day as the intra-period part does, which is exact.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from gtep.case.case import HOURS_PER_DAY
from gtep.lp.program import Term
from gtep.model.context import Context


def left_by_hour(kept: ArrayLike, assets: int) -> np.ndarray:
    """k: the share of a day's opening level that is left at the end of each of its hours, by asset."""
    return np.broadcast_to(kept, (assets, 1)) ** np.arange(1, HOURS_PER_DAY + 1)


class Chronology:
    """Adds the variables that turn the hourly `intra` into a level for the whole year."""

    def __init__(
        self,
        model: Context,
        name: str,
        labels: np.ndarray,
        intra: np.ndarray,
        most: np.ndarray,
        kept: ArrayLike = 1.0,
    ) -> None:
        """`kept` is the share of each level that is left after an hour."""
        self.left = left_by_hour(kept, len(labels))
        self.model, self.name, self.labels, self.intra = model, name, labels, intra
        self.period_of_day = model.periods.calendar["period"].to_numpy() - 1
        self.days, periods = np.arange(len(self.period_of_day)), np.arange(len(model.first_hours))
        self.intra_opening, self.intra_closing, self.intra_max = (
            model.builder.variables(f"{name}_{part}", labels, periods, axis="period", upper=most)
            for part in ("opening", "closing", "swing")
        )
        self.inter = model.builder.variables(f"{name}_floor", labels, self.days, axis="day", upper=most)

    def link(self, minus_capacity: Term) -> None:
        """Join each day to the one before, round the year, and keep the level within the capacity."""
        model, builder, name, labels = self.model, self.model.builder, self.name, self.labels
        period_of_hour, period_of_day = model.case.hours["period"].to_numpy() - 1, self.period_of_day

        # intra closing = intra in the period's last hour
        terms = [Term(1, self.intra[:, model.last_hours]), Term(-1, self.intra_closing)]
        builder.constraints(f"{name}_closes", labels, model.last_hours, terms=terms, equals=0)
        # intra ≤ k × intra max + (1 − k) × capacity, so that k × inter + intra ≤ capacity
        left = self.left[:, model.hours % HOURS_PER_DAY]
        terms = [Term(1, self.intra), Term(-left, self.intra_max[:, period_of_hour])]
        terms.append(replace(minus_capacity, coefficient=(1 - left) * minus_capacity.coefficient))
        builder.constraints(f"{name}_within_swing", labels, model.hours, terms=terms, upper=0)
        # inter + intra max ≤ capacity
        terms = [Term(1, self.inter), Term(1, self.intra_max[:, period_of_day]), minus_capacity]
        builder.constraints(f"{name}_top", labels, self.days, axis="day", terms=terms, upper=0)
        # inter + intra opening = (k × inter + intra closing) of the day before
        terms = [Term(1, self.inter), Term(1, self.intra_opening[:, period_of_day])]
        terms.append(Term(-self.left[:, -1:], np.roll(self.inter, 1, axis=1)))
        terms.append(Term(-1, np.roll(self.intra_closing[:, period_of_day], 1, axis=1)))
        builder.constraints(f"{name}_carries", labels, self.days, axis="day", terms=terms, equals=0)
