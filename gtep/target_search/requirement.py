"""What the search has learnt of the targets: a cut from each plan that it has sampled."""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gtep.case.operating_years.make_horizon import Horizon
from gtep.lp.program import Program
from gtep.model.joined_years import planning_years
from gtep.outages.runs import Workers
from gtep.reliability_target import ReliabilityTarget
from gtep.settings import Settings
from gtep.target_search.cuts import Cut, YearPlan, with_year_cuts
from gtep.target_search.shortfall import Shortfall, YearRisk

_LOG = logging.getLogger("gtep.solve")


@dataclass
class _Learnt:
    cut: Cut
    excluding_mw: float = -np.inf
    """The least that it can require and still rule out its own plan, if that missed the target"""
    mw_per_e_fold: float = 0.0


class Requirement:
    """That of one planning year."""

    def __init__(
        self, plan: YearPlan, target: ReliabilityTarget, risk: YearRisk, cuts: Iterable[Cut]
    ) -> None:
        self.plan, self.target, self._risk = plan, target, risk
        self._learnt = [_Learnt(cut) for cut in cuts if cut.year == plan.year]

    def cuts(self, eased_e_folds: float = 0.0) -> list[Cut]:
        """In the order of their making. Eased ones still rule out the plans that missed the target."""

        def eased(own: _Learnt) -> Cut:
            least_mw = min(own.excluding_mw, own.cut.required_mw)
            eased_mw = own.cut.required_mw - eased_e_folds * own.mw_per_e_fold
            return replace(own.cut, required_mw=max(eased_mw, least_mw))

        return list(map(eased, self._learnt))

    def learn(self, shares: np.ndarray, is_rough: bool = False) -> Shortfall:
        """Sample a plan, and add its cut: a supporting hyperplane at the target (Veinott 1967).

        Risk is not quite convex, so any cut that makes this plan out to be shorter than it is gives way.
        """
        found = self._risk.shortfall(shares, is_rough)
        beyond_mw = found.fine_error_mw / 2  # A cut asks for a little too much, so that the search ends.
        more_mw = found.short_mw + beyond_mw
        allowed_mw = more_mw + 2 * max(found.error_mw - found.fine_error_mw, 0)
        if found.is_safe:
            more_mw, allowed_mw = min(more_mw, 0), min(allowed_mw, 0)
        for own in self._learnt:
            most_mw = float(own.cut.firm_mw @ shares) + allowed_mw
            own.cut = replace(own.cut, required_mw=min(own.cut.required_mw, most_mw))

        has_mw = float(found.firm_mw @ shares)
        is_short = found.short_mw > 0 and found.is_decided
        cut = Cut(self.plan.year, found.firm_mw, has_mw + more_mw)
        learnt = _Learnt(cut, has_mw + beyond_mw if is_short else -np.inf, found.mw_per_e_fold)
        if same := [n for n, own in enumerate(self._learnt) if own.cut.firm_mw is found.firm_mw]:
            self._learnt[same[0]] = learnt
        else:
            self._learnt.append(learnt)
            line = "%-21s short_mw=%.1f error_mw=%.1f mw_per_e_fold=%.1f samples=%d"
            name = f"cut {len(self._learnt)} {self.plan.year or ''}"
            _LOG.debug(line, name, found.short_mw, found.error_mw, found.mw_per_e_fold, found.count)
        return found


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
                plan = YearPlan(horizon, year)
                risk = YearRisk(plan, target, settings, workers, is_whole)
                self.years.append(Requirement(plan, target, risk, cuts))

    def cuts(self, eased_e_folds: float = 0.0) -> tuple[Cut, ...]:
        return tuple(cut for own in self.years for cut in own.cuts(eased_e_folds))

    def with_cuts(self, program: Program, cuts: Sequence[Cut]) -> Program:
        return with_year_cuts(program, [own.plan for own in self.years], cuts)

    def learn(self, program: Program, values: np.ndarray, is_rough: bool = False) -> list[Shortfall]:
        """Of the plan in these values."""
        found = []
        for own in self.years:
            self._on_sampling(own.plan.year)
            found.append(own.learn(values[own.plan.columns(program)], is_rough))
        return found
