"""By how many firm MW a planning year's plan falls short of its target, from sampled outages."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from gtep.outages.firm import firm_mw_to_target
from gtep.outages.gradient import gradient
from gtep.outages.replay import Sampled
from gtep.outages.risk import estimate
from gtep.outages.runs import Workers
from gtep.outages.sample import sample
from gtep.outages.system import make_system
from gtep.reliability_target import ReliabilityTarget
from gtep.settings import MOST_OUTAGE_SAMPLES, Settings
from gtep.target_search.cuts import YearPlan

_FIRST_SAMPLE = 2**40
"""The final figures count their samples from 0, so the search never sees those."""
_FIRST_COUNT, _MOST_GROWTH = 256, 8
_SHARE_OF_PRECISION = 0.6
"""The search's standard error near the target, over outage_precision"""
_FINER_FOR_WHOLE_UNITS = 3
"""A plan of whole units cannot be trimmed, so it must be known on which side of the target it lies."""
_LOOSEST_ERROR, _DECISIVE_ERRORS = 0.2, 4
"""Far from the target, the risk there may have this relative error, if the plan is this many errors away."""
_SAFETY_ERRORS = 1.5
"""A plan is accepted this many standard errors inside its target, so that fresh samples mostly agree."""
_RESOLUTION = 2e-5
"""Of the peak load"""
_LEAST_CREDIT = 1e-5


@dataclass(frozen=True)
class Shortfall:
    short_mw: float
    """Negative if the plan is safe enough"""
    error_mw: float
    """Its standard error"""
    tolerance_mw: float
    """How finely the search tells plans apart"""
    mw_per_e_fold: float
    """The firm capacity that divides unserved energy by e"""
    firm_mw: np.ndarray
    """What each whole asset is worth at the margin, with the plan made up to its target"""

    @property
    def doubt_mw(self) -> float:
        """The part of the error that comes from having stopped sampling early."""
        return max(self.error_mw - 2 * self.tolerance_mw, 0)


class YearRisk:
    """Every plan meets the same outages, and is sampled only until it is clear where it stands."""

    def __init__(
        self, plan: YearPlan, target: ReliabilityTarget, settings: Settings, workers: Workers, is_whole: bool
    ) -> None:
        self._plan, self._target, self._settings, self._workers = plan, target, settings, workers
        self._precision = _SHARE_OF_PRECISION * settings.outage_precision
        self._precision /= _FINER_FOR_WHOLE_UNITS if is_whole else 1
        nothing = plan.shares(np.zeros(len(plan.size)))
        self._systems = [make_system(own, own.settings(settings), nothing) for own in plan.futures]
        peak_mw = max(own.fleet.case.load_mw.sum(axis=0).max() for own in plan.futures)
        self._resolution_mw = _RESOLUTION * max(peak_mw, 1.0)
        self._least_count = _FIRST_COUNT
        self._known: dict[bytes, Shortfall] = {}

    def shortfall(self, shares: np.ndarray) -> Shortfall:
        key = np.round(shares * self._plan.size / (self._resolution_mw / 100)).astype(int).tobytes()
        if key not in self._known:
            self._known[key] = self._measure(shares)
        return self._known[key]

    def _measure(self, shares: np.ndarray) -> Shortfall:
        systems = [system.with_plan(self._plan.shares(shares)) for system in self._systems]
        metric, limit, seed = self._target.measure, self._target.limit, self._settings.outage_seed
        count, most = self._least_count, MOST_OUTAGE_SAMPLES * len(systems)
        while True:
            each = max(2, ceil(count / len(systems)))
            year = [
                Sampled(system, sample(system, seed, each, first=_FIRST_SAMPLE, workers=self._workers))
                for system in systems
            ]
            needed_mw, error_mw = firm_mw_to_target(year, metric, limit, self._workers)
            if estimate([own.samples for own in year], metric).value <= limit:
                needed_mw = min(needed_mw, 0)
            # Just short of the target, as there may be no shortfall at all beyond a step.
            slopes = gradient(year, self._workers, firm_mw=needed_mw - self._resolution_mw)
            e_fold_mw = slopes.eue_mwh / slopes.mwh_per_firm_mw if slopes.mwh_per_firm_mw else 0.0

            fine_mw = self._precision * e_fold_mw
            if asked := self._settings.outage_samples:  # The final figures may be more precise than that.
                fine_mw = min(fine_mw, error_mw * (each / asked) ** 0.5)
            short_mw = needed_mw + _SAFETY_ERRORS * min(error_mw, fine_mw)
            loosest_mw = max(_LOOSEST_ERROR * e_fold_mw, self._resolution_mw)
            enough_mw = max(fine_mw, min(abs(short_mw) / _DECISIVE_ERRORS, loosest_mw), self._resolution_mw)
            is_at_limit = count >= most or any(own.samples.listed < each for own in year)
            if error_mw <= enough_mw or is_at_limit:
                break
            # Counts are powers of two, so that plans near each other mostly meet the very same samples.
            growth = min(2 ** ceil(2 * np.log2(error_mw / enough_mw)), _MOST_GROWTH)
            count = min(count * growth, most)
            if error_mw > loosest_mw:
                self._least_count *= 2

        firm_mw = self._plan.vector(slopes.firm_mw_per_share)
        return Shortfall(
            short_mw,
            error_mw,
            tolerance_mw=max(min(error_mw, fine_mw) / 2, self._resolution_mw),
            mw_per_e_fold=e_fold_mw,
            firm_mw=np.where(firm_mw > _LEAST_CREDIT * self._plan.size, firm_mw, 0.0),
        )
