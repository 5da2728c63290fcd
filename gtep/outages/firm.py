"""Risk as a function of added firm MW, and the MW at which it takes a given value."""

from collections.abc import Sequence
from math import inf, log, nan
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from gtep.outages.grid import with_firm
from gtep.outages.kernels.records import Grid
from gtep.outages.replay import Outcome, Replays, Runs, Sampled, allowed_effort, effort_of
from gtep.outages.risk import Estimate
from gtep.outages.runs import ONE_THREAD, Workers

R = TypeVar("R", bound=Runs)
_RESOLUTION = 1e-6
"""Of peak load"""
ENERGY_METRICS = ("eue_mwh", "eue_ppm")
_PILOT_SHARE, _LATER_POINTS = 0.02, 4
_FIRST_STEP = 0.02
"""Of peak load"""
_EXACT_TOLERANCE, ROUGH_TOLERANCE = 1e-5, 0.02
_NEGLIGIBLE_STEP = 0.003
"""Of a count of days or hours"""


def tolerance_for(relative_error: float) -> float:
    """For a root that need be no more exact than its samples."""
    return min(max(relative_error**2, _EXACT_TOLERANCE), ROUGH_TOLERANCE)


class Root(NamedTuple):
    mw: float
    terms: list[tuple[float, Outcome]]
    """The outcomes on either side, weighted to give the wanted mean"""


class FirmCurve(Generic[R]):
    """One metric of some grids, as firm MW are added. It falls about exponentially, so its logarithm is
    interpolated. Each point runs only what was short at the nearest point to its left, or else `among`."""

    def __init__(
        self,
        replays: R,
        grids: Sequence[Grid],
        metric: str,
        at_zero: Outcome | None = None,
        among: Outcome | None = None,
    ) -> None:
        self.replays, self.grids, self.metric, self._among = replays, grids, metric, among
        self.peak_mw = max(1.0, *(float(grid.load_mw.sum(axis=1).max()) for grid in grids))
        self.resolution_mw, self.step_mw = _RESOLUTION * self.peak_mw, _FIRST_STEP * self.peak_mw
        self._outcomes: dict[float, Outcome] = {}
        self._means: dict[float, float] = {}
        if at_zero is not None:
            self._outcomes[0.0], self._means[0.0] = at_zero, replays.mean(at_zero, metric)

    def at(self, firm_mw: float) -> Outcome:
        if firm_mw not in self._outcomes:
            left = max((mw for mw in self._outcomes if mw < firm_mw), default=None)
            grids = [with_firm(grid, firm_mw) for grid in self.grids]
            outcome = self.replays.run(grids, self._among if left is None else self._outcomes[left])
            self._outcomes[firm_mw], self._means[firm_mw] = outcome, self.replays.mean(outcome, self.metric)
        return self._outcomes[firm_mw]

    def mean_at(self, firm_mw: float) -> float:
        self.at(firm_mw)
        return self._means[firm_mw]

    def relative_error(self, target: float, least_mw: float) -> float:
        """Of the metric, where it is at the target."""
        return self.replays.se(self.root(target, least_mw, ROUGH_TOLERANCE).terms, self.metric) / target

    def solve(self, target: float | Outcome, least_mw: float, tolerance: float) -> Estimate:
        """The least MW that give at most `target`: a figure, or the mean of an outcome of these samples."""
        value = self.replays.mean(target, self.metric) if isinstance(target, list) else target
        root = self.root(value, least_mw, tolerance)
        if not value:
            return Estimate(root.mw, nan)  # Further samples might show risk at any greater MW.
        error = self.replays.se(
            [*root.terms, *([(-1.0, target)] if isinstance(target, list) else [])], self.metric
        )
        if not error > 0:
            return Estimate(root.mw, error)
        # The slope is taken over about two standard errors, so that a count's steps do not show in it.
        fall = min(max(2 * error / value, 0.2), 0.9)
        span_mw = self.root((1 - fall) * value, root.mw, ROUGH_TOLERANCE).mw - root.mw
        return Estimate(root.mw, max(span_mw * error / value / -log(1 - fall), self.resolution_mw))

    def root(self, target: float, least_mw: float, tolerance: float) -> Root:
        """`tolerance` limits the product of its distances from the points on either side, in logarithms.

        It is tightened near `least_mw`, so that a small distance from there is as accurate as a large one.
        """
        step_mw, means = self.step_mw, self._means
        while True:
            low = max((mw for mw in means if means[mw] > target), default=-inf)
            high = min((mw for mw in means if mw > low), default=inf)
            if high <= least_mw:
                return Root(least_mw, [(1.0, self._outcomes[high])])
            if low == -inf or high == inf:
                self.at(low + step_mw if high == inf else max(high - step_mw, least_mw))
                step_mw *= 2
                continue

            weight = (target - means[high]) / (means[low] - means[high])
            terms = [(weight, self._outcomes[low]), (1 - weight, self._outcomes[high])]
            if high - low <= self.resolution_mw:
                return Root(high, terms)
            share = 0.5
            if means[high] > 0:
                above, span = log(means[low] / target), log(means[low] / means[high])
                share = above / span
                mw = low + share * (high - low)
                if self.metric in ENERGY_METRICS or tolerance > _EXACT_TOLERANCE:
                    if above * (span - above) <= tolerance * min(1, span * (mw - least_mw) / (high - low)):
                        return Root(mw, terms)
                elif span <= _NEGLIGIBLE_STEP:
                    return Root(high, terms)
            self.at(low + min(max(share, 0.05), 0.95) * (high - low))


def curve_near(
    whole: Replays,
    grids: Sequence[Grid],
    metric: str,
    target: float,
    guess_mw: float,
    least_mw: float,
    effort: float,
) -> FirmCurve[Replays]:
    """For grids that may be short where the plan is not: a curve with a point just left of the target, on as
    many samples as `effort` allows. Points on the way need whole years, so a few samples find that way."""
    start_mw, study_effort = guess_mw, sum(own.effort for own in whole.records)
    for share in (0, _PILOT_SHARE * effort / study_effort):
        few = Replays(whole.year, whole.workers, share)
        pilot = FirmCurve(few, grids, metric)
        pilot.at(start_mw)
        start_mw = pilot.root(1.5 * target, least_mw, tolerance=0.1).mw
        effort -= few.effort
    spent, short = few.effort, FirmCurve(few, grids, metric).at(start_mw)
    needed = few.effort - spent + _LATER_POINTS * effort_of(short)
    curve = FirmCurve(Replays(whole.year, whole.workers, few.share * max(effort / needed, 1)), grids, metric)
    curve.at(start_mw)
    return curve


def least_firm_mw(grids: Sequence[Grid], metric: str) -> float:
    """Once every hour is short, more load adds nothing to a count."""
    if metric in ENERGY_METRICS:
        return -inf
    spare_mw = (
        np.maximum(own.margin_mw, 0).sum(axis=1).max() + own.stores["power_mw"].sum() for own in grids
    )
    return -float(max(spare_mw)) - 1


def firm_mw_to_target(
    year: Sequence[Sampled], metric: str, target: float, workers: Workers = ONE_THREAD
) -> Estimate:
    """By how many firm MW a planning year is short of a target or, if negative, beyond it."""
    replays = Replays(year, workers)
    curve = FirmCurve(replays, replays.grids, metric, replays.planned)
    least_mw = least_firm_mw(replays.grids, metric)
    if replays.mean(replays.planned, metric) < target / 2:
        guess_mw, effort = -curve.step_mw, 2 * allowed_effort(year)
        curve = curve_near(replays, replays.grids, metric, target, guess_mw, least_mw, effort)
    return curve.solve(target, least_mw, tolerance_for(curve.relative_error(target, least_mw) / 2))
