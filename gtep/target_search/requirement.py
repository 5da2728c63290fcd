"""What the search has learnt of one planning year's target: a cut from each plan that it has sampled."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from gtep.reliability_target import ReliabilityTarget
from gtep.target_search.cuts import Cut, YearPlan
from gtep.target_search.shortfall import Shortfall, YearRisk

_MOST_SPARE_TOLERANCES = 4
"""A year whose target has a price may be this far inside it."""


@dataclass
class _Learnt:
    cut: Cut
    excluding_mw: float = -np.inf
    """The least that it can require and still rule out its own plan, if that missed the target"""
    mw_per_e_fold: float = 0.0


class Requirement:
    def __init__(
        self, plan: YearPlan, target: ReliabilityTarget, risk: YearRisk, cuts: Iterable[Cut]
    ) -> None:
        self.plan, self.target, self.risk = plan, target, risk
        self._learnt = [_Learnt(cut) for cut in cuts if cut.year == plan.year]

    def cuts(self, eased_e_folds: float = 0.0) -> list[Cut]:
        """In the order of their making. Eased ones still rule out the plans that missed the target."""

        def eased(own: _Learnt) -> Cut:
            least_mw = min(own.excluding_mw, own.cut.required_mw)
            eased_mw = own.cut.required_mw - eased_e_folds * own.mw_per_e_fold
            return replace(own.cut, required_mw=max(eased_mw, least_mw))

        return list(map(eased, self._learnt))

    def learn(self, shares: np.ndarray) -> Shortfall:
        """Sample a plan, and add its cut: a supporting hyperplane at the target (Veinott 1967).

        Risk is not quite convex, so any cut that makes this plan out to be shorter than it is gives way.
        """
        found = self.risk.shortfall(shares)
        asked_mw = found.short_mw + found.tolerance_mw  # A little more, so that the search ends.
        for own in self._learnt:
            most_mw = own.cut.firm_mw @ shares + asked_mw + 2 * found.doubt_mw
            if found.short_mw <= 0:
                most_mw = min(most_mw, own.cut.firm_mw @ shares)
            own.cut = replace(own.cut, required_mw=min(own.cut.required_mw, most_mw))

        has_mw = float(found.firm_mw @ shares)
        more_mw = asked_mw - found.doubt_mw
        cut = Cut(
            self.plan.year, found.firm_mw, has_mw + (more_mw if found.short_mw > 0 else min(more_mw, 0))
        )
        excluding_mw = has_mw + found.tolerance_mw if found.short_mw > 0 else -np.inf
        learnt = _Learnt(cut, excluding_mw, found.mw_per_e_fold)
        if same := [n for n, own in enumerate(self._learnt) if own.cut.firm_mw is found.firm_mw]:
            self._learnt[same[0]] = learnt
        else:
            self._learnt.append(learnt)
        return found


def has_too_much(found: Shortfall) -> bool:
    return found.short_mw < -_MOST_SPARE_TOLERANCES * found.tolerance_mw
