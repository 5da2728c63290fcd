"""A level carried through every real day of a clustered year, after Kotzur et al. (2018).

The level in an hour is the inter-period level of its real day, plus the intra-period level in that hour of
the day's representative. Neither is ever negative, so their sum needs no lower limit.
"""

import numpy as np

from gtep.lp.program import Term
from gtep.model.context import Context


class Chronology:
    """Adds the variables that turn the hourly `intra` into a level for the whole year."""

    def __init__(
        self, model: Context, name: str, labels: np.ndarray, intra: np.ndarray, most: np.ndarray
    ) -> None:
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
        # intra ≤ intra max
        terms = [Term(1, self.intra), Term(-1, self.intra_max[:, period_of_hour])]
        builder.constraints(f"{name}_within_swing", labels, model.hours, terms=terms, upper=0)
        # inter + intra max ≤ capacity
        terms = [Term(1, self.inter), Term(1, self.intra_max[:, period_of_day]), minus_capacity]
        builder.constraints(f"{name}_top", labels, self.days, axis="day", terms=terms, upper=0)
        # inter + intra opening = (inter + intra closing) of the day before
        terms = [Term(1, self.inter), Term(1, self.intra_opening[:, period_of_day])]
        terms += [
            Term(-1, np.roll(part, 1, axis=1)) for part in (self.inter, self.intra_closing[:, period_of_day])
        ]
        builder.constraints(f"{name}_carries", labels, self.days, axis="day", terms=terms, equals=0)
