"""The results behind a page, on each of the sets of hours for which they are known."""

from dataclasses import dataclass, replace

from gtep.results.basis import FULL_YEAR, basis_of, best_known, is_refined
from gtep.results.horizon.operating_years import Label, operating_year
from gtep.results.record import Results
from gtep.results.tolerated import without_tolerated


@dataclass(frozen=True)
class Bases:
    stored: Results
    """The run as it was stored, less a check that cannot be relied on"""
    first: Results
    """The first solve"""
    planning: Results
    """The solve that chose the plan described: the first, or its refinement"""
    best: Results
    """That plan on the full year, if that is known, and otherwise `planning`"""

    @classmethod
    def of(cls, results: Results) -> "Bases":
        first, year = without_tolerated(results), best_known(results)
        if year is results:
            return cls(replace(results, full_year=None), first, first, first)
        best = without_tolerated(year)
        return cls(results, first, best if is_refined(results) else first, best)

    def in_year(self, label: Label | tuple[()] = ()) -> "Bases":
        return Bases.of(operating_year(self.stored, *label))

    @property
    def is_refined(self) -> bool:
        return self.planning is not self.first

    @property
    def is_checked(self) -> bool:
        return self.planning is not self.best

    @property
    def dispatches(self) -> list[Results]:
        """Those of the plan described, the full year's first."""
        return [self.best, self.planning] if self.is_checked else [self.best]

    def tag(self, results: Results) -> str:
        """What marks a figure of these results. A run that had every hour from the start needs nothing."""
        return "" if basis_of(self.first.summary) == FULL_YEAR else basis_of(results.summary)
