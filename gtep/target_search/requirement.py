"""What the search has learnt of the targets: a cut from each plan that it has sampled."""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from math import log
from typing import Literal

import numpy as np

from gtep.case.operating_years.make_horizon import Horizon
from gtep.lp.program import Program
from gtep.model.joined_years import planning_years
from gtep.outages.runs import Workers
from gtep.settings import Settings
from gtep.target_search.cuts import Cut, YearPlan, with_year_cuts
from gtep.target_search.shortfall import Shortfall, Standard
from gtep.target_search.year_risk import YearRisk

_LOG = logging.getLogger("gtep.solve")


Look = Literal["estimate", "screen", "decide"]
"""The methods of YearRisk, from the quickest to the surest"""


@dataclass
class _Learnt:
    cut: Cut
    mw_per_e_fold: float = 0.0
    excluding_mw: float = -np.inf
    """The least that it can require and still rule out its own plan, if that missed the target"""

    def eased(self, e_folds: float) -> Cut:
        eased_mw = self.cut.required_mw - e_folds * self.mw_per_e_fold
        return replace(self.cut, required_mw=max(eased_mw, self.excluding_mw))


class Requirement:
    """That of one planning year."""

    def __init__(self, standard: Standard, risk: YearRisk, cuts: Iterable[Cut]) -> None:
        self.plan, self.target, self.risk = standard.plan, standard.target, risk
        self._learnt = [_Learnt(cut) for cut in cuts if cut.year == self.plan.year]
        self._latest: Shortfall | None = None
        self._shares = np.full(len(self.plan.size), np.nan)
        """Of the latest plan"""

    def cuts(self, eased_e_folds: float = 0.0) -> list[Cut]:
        """In the order of their making. Eased ones still rule out the plans that missed the target."""
        return [own.eased(eased_e_folds) for own in self._learnt]

    def learn(self, shares: np.ndarray, look: Look = "decide") -> Shortfall:
        """Sample a plan, and add its cut: a supporting hyperplane at the target (Veinott 1967)."""
        known = self._latest if np.allclose(shares, self._shares, rtol=0, atol=1e-9) else None
        if known and {"estimate": True, "screen": known.is_screened, "decide": known.is_decided}[look]:
            return known
        guess_mw = max((cut.required_mw - float(cut.firm_mw @ shares) for cut in self.cuts()), default=0.0)
        if look == "decide":
            found = self.risk.decide(shares, guess_mw, known if known and known.is_screened else None)
        else:
            found = (self.risk.screen if look == "screen" else self.risk.estimate)(shares, guess_mw)
        self._revise(shares, found)

        has_mw, is_short = float(found.firm_mw @ shares), found.short_mw > 0 and found.is_decided
        excluding_mw = has_mw + found.fine_error_mw / 2 if is_short else -np.inf
        cut = Cut(self.plan.year, found.firm_mw, has_mw + _more_mw(found))
        learnt = _Learnt(cut, found.mw_per_e_fold, excluding_mw)
        same = [n for n, own in enumerate(self._learnt) if own.cut.firm_mw is found.firm_mw]
        if not same:
            self._learnt.append(learnt)
        elif known:  # More samples have moved it.
            self._learnt[same[0]] = learnt
        self._latest, self._shares = found, shares.copy()
        line = "%-21s %-8s short_mw=%.1f error_mw=%.1f mw_per_e_fold=%.1f allowed=%.4g"
        name = f"cut {len(self._learnt)} {self.plan.year or ''}"
        _LOG.debug(line, name, look, found.short_mw, found.error_mw, found.mw_per_e_fold, found.allowed)
        return found

    def _revise(self, shares: np.ndarray, found: Shortfall) -> None:
        """All cuts come from the few samples, so they share any correction of those.

        Risk is not quite convex, so any cut that makes this plan out to be shorter than it is gives way.
        """
        for own in self._learnt:
            own.cut = own.eased(log(found.allowed / (self._latest or found).allowed))
            if found.is_screened:
                most_mw = float(own.cut.firm_mw @ shares) + _more_mw(found)
                own.cut = replace(own.cut, required_mw=min(own.cut.required_mw, most_mw))
                own.excluding_mw = min(own.excluding_mw, most_mw)


def _more_mw(found: Shortfall) -> float:
    """A cut asks for a little too much, so that the search ends, but it admits a plan that is safe."""
    more_mw = found.short_mw + found.fine_error_mw / 2
    return min(more_mw, 0) if found.is_safe else more_mw


class Requirements:
    """Those of all planning years that have a target."""

    def __init__(
        self,
        horizon: Horizon,
        settings: Settings,
        workers: Workers,
        cuts: Sequence[Cut],
        is_whole: bool,
        on_sampling: Callable[[int | None], None] = lambda year: None,
    ) -> None:
        """`is_whole` says whether the plan has binary decisions."""
        self.years, self._on_sampling = list[Requirement](), on_sampling
        for year in planning_years(horizon):
            if target := settings.reliability_target_in(year, horizon.years[0].untagged_year):
                standard = Standard(YearPlan(horizon, year), target, settings, is_whole)
                self.years.append(Requirement(standard, YearRisk(standard, settings, workers), cuts))

    def cuts(self, eased_e_folds: float = 0.0) -> tuple[Cut, ...]:
        return tuple(cut for own in self.years for cut in own.cuts(eased_e_folds))

    def with_cuts(self, program: Program, cuts: Sequence[Cut]) -> Program:
        return with_year_cuts(program, [own.plan for own in self.years], cuts)

    def learn(self, program: Program, values: np.ndarray, look: Look = "decide") -> list[Shortfall]:
        """Of the plan in these values."""
        found = []
        for own in self.years:
            self._on_sampling(own.plan.year)
            found.append(own.learn(values[own.plan.columns(program)], look))
        return found
