"""By how many firm MW a planning year's plan falls short of its target, from sampled outages."""

from dataclasses import dataclass, replace
from math import ceil
from typing import Any

import numpy as np

from gtep.outages.firm import FirmCurve, firm_mw_to_target
from gtep.outages.gradient import gradient
from gtep.outages.replay import Replays, Sampled
from gtep.outages.risk import Estimate, estimate
from gtep.outages.runs import Workers
from gtep.outages.sample import sample
from gtep.outages.system import make_system
from gtep.reliability_target import ReliabilityTarget
from gtep.settings import MOST_OUTAGE_SAMPLES, Settings
from gtep.target_search.cuts import YearPlan

_FIRST_SAMPLE = 2**40
"""The final figures count their samples from 0, so the search never sees those."""
_FIRST_COUNT, _MOST_GROWTH = 512, 16
_GROWTH_FOR_CREDITS = 4
"""A plan near the target has its credits from this many times the first samples. The rest only place it."""
_ROUGH_PRECISION = 0.2
"""The relative standard error of the risk at the target, for a first look at a plan"""
_SHARE_OF_PRECISION = 0.6
"""The same for a plan near the target, over outage_precision"""
_FINER_FOR_WHOLE_UNITS = 3
"""A plan of whole units cannot be trimmed, so it must be known on which side of the target it lies."""
_DECISIVE_ERRORS = 4
_SAFETY_ERRORS = 1.5
"""A plan is accepted this many standard errors inside its target, so that fresh samples mostly agree."""
_RESOLUTION = 2e-5
"""Of the peak load"""
_LEAST_CREDIT = 1e-5
_CREDIT_ERROR = 0.1
"""In firm MW for each MW of a small change to a plan that was sampled in full"""


@dataclass(frozen=True)
class Shortfall:
    short_mw: float
    """Negative if the plan is safer than it need be"""
    error_mw: float
    """Its standard error"""
    fine_error_mw: float
    """That of a plan near the target, once it has had all its samples"""
    mw_per_e_fold: float
    """The firm capacity that divides unserved energy by e"""
    firm_mw: np.ndarray
    """What each whole asset is worth at the margin, with the plan made up to its target"""
    firm_error_mw: np.ndarray
    """How far that may be out for a small change, as part of a unit is worth more or less than its share"""
    count: int
    """Of the samples of all futures"""

    @property
    def decisive_error_mw(self) -> float:
        return max(self.fine_error_mw, abs(self.short_mw) / _DECISIVE_ERRORS)

    @property
    def is_decided(self) -> bool:
        return self.error_mw <= self.decisive_error_mw

    @property
    def is_safe(self) -> bool:
        return self.short_mw <= 0 and self.is_decided

    @property
    def has_too_much(self) -> bool:
        return self.short_mw < -2 * max(self.error_mw, self.fine_error_mw)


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
        self._rough_count, self._rough_offset_mw = _FIRST_COUNT, 0.0
        self._known: dict[bytes, Shortfall] = {}
        self._precise: list[tuple[np.ndarray, Shortfall]] = []

    def shortfall(self, shares: np.ndarray, is_rough: bool = False) -> Shortfall:
        """Unless it is rough, it is either as precise as is asked or clearly on one side of the target."""
        key = np.round(shares * self._plan.size / (self._resolution_mw / 100)).astype(int).tobytes()
        found = self._known.get(key) or self._from_nearby(shares) or self._first_look(shares)
        if not (is_rough or found.is_decided):
            rough_mw, found = found.short_mw, self._closer_look(shares)
            self._rough_offset_mw += found.short_mw - rough_mw
            if found.error_mw <= found.fine_error_mw:
                self._precise.append((shares, found))
        self._known[key] = found
        return found

    def _from_nearby(self, shares: np.ndarray) -> Shortfall | None:
        """The credits of a plan that was sampled in full say as much of a small change as samples would."""
        for other, found in reversed(self._precise):
            if found.firm_error_mw @ np.abs(shares - other) <= found.error_mw:
                return replace(found, short_mw=found.short_mw - float(found.firm_mw @ (shares - other)))
        return None

    def _first_look(self, shares: np.ndarray) -> Shortfall:
        """A few samples err alike for all plans, so they are corrected by their error for the last one."""
        found = self._measure(shares, self._rough_count)[0]
        while found.error_mw > max(_ROUGH_PRECISION * found.mw_per_e_fold, found.fine_error_mw):
            self._rough_count, self._rough_offset_mw = 2 * self._rough_count, 0.0
            found = self._measure(shares, self._rough_count)[0]
        if found.error_mw <= found.fine_error_mw:
            return found
        return replace(found, short_mw=found.short_mw + self._rough_offset_mw)

    def _closer_look(self, shares: np.ndarray) -> Shortfall:
        found, year = self._measure(shares, _GROWTH_FOR_CREDITS * self._rough_count)
        while not found.is_decided:
            growth = np.clip(1.2 * (found.error_mw / found.decisive_error_mw) ** 2, 1.5, _MOST_GROWTH)
            count = min(ceil(growth * found.count), MOST_OUTAGE_SAMPLES * len(year))
            # The plan itself is not run again, so it does not matter which of its samples were short.
            longer = [Sampled(system, replace(samples, listed=count)) for system, samples in year]
            replays = Replays(longer, self._workers, count / sum(own.samples.count for own in year))
            curve = FirmCurve(replays, replays.grids, self._target.measure)
            curve.at(lowest_mw := found.short_mw - 3 * found.error_mw - self._resolution_mw)
            needed = curve.solve(self._target.limit, lowest_mw - 5 * found.mw_per_e_fold, tolerance=1e-5)
            found = replace(found, **self._standing(needed, found.mw_per_e_fold, count))
        return found

    def _measure(self, shares: np.ndarray, count: int) -> tuple[Shortfall, list[Sampled]]:
        metric, limit, seed = self._target.measure, self._target.limit, self._settings.outage_seed
        each = min(max(ceil(count / len(self._systems)), 2), MOST_OUTAGE_SAMPLES)
        year = [
            Sampled(system, sample(system, seed, each, first=_FIRST_SAMPLE, workers=self._workers))
            for system in (own.with_plan(self._plan.shares(shares)) for own in self._systems)
        ]
        needed = firm_mw_to_target(year, metric, limit, self._workers)
        if estimate([own.samples for own in year], metric).value <= limit:
            needed = needed._replace(value=min(needed.value, 0))
        # Just short of the target, as there may be no shortfall at all beyond a step.
        slopes = gradient(year, self._workers, firm_mw=needed.value - self._resolution_mw)
        e_fold_mw = slopes.eue_mwh / (slopes.mwh_per_firm_mw or np.inf)
        firm_mw, size = self._plan.vector(slopes.firm_mw_per_share), self._plan.size
        increment_mw = self._plan.vector(slopes.mwh_per_share) / (slopes.mwh_per_firm_mw or np.inf)
        found = Shortfall(
            mw_per_e_fold=e_fold_mw,
            firm_mw=np.where(firm_mw > _LEAST_CREDIT * size, firm_mw, 0.0),
            firm_error_mw=np.abs(increment_mw - firm_mw) + _CREDIT_ERROR * size,
            **self._standing(needed, e_fold_mw, each * len(year)),
        )
        return found, year

    def _standing(self, needed: Estimate, e_fold_mw: float, count: int) -> dict[str, Any]:
        """The fields of a Shortfall that more samples change, from the firm MW that just meet the target."""
        each, fine_mw = count / len(self._systems), min(self._precision * e_fold_mw, needed.se)
        if asked := self._settings.outage_samples:  # The final figures may be more precise than that.
            fine_mw = min(fine_mw, needed.se * (each / asked) ** 0.5)
        if each >= MOST_OUTAGE_SAMPLES:
            fine_mw = needed.se
        # Where risk falls by a step, a plan that is exactly on the step needs nothing more.
        safety_mw = _SAFETY_ERRORS * fine_mw if fine_mw > self._resolution_mw else 0.0
        return {
            "short_mw": needed.value + safety_mw,
            "error_mw": needed.se,
            "fine_error_mw": max(fine_mw, 2 * self._resolution_mw),
            "count": count,
        }
