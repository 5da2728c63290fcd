"""By how many firm MW a plan falls short of its target, and at what credits, read from a curve of risk."""

from dataclasses import dataclass, replace
from math import exp
from typing import NamedTuple

import numpy as np

from gtep.outages.firm import ENERGY_METRICS, FirmCurve, least_firm_mw, tolerance_for
from gtep.outages.gradient import Gradient, gradient, gradient_of_count, in_firm_mw
from gtep.outages.replay import Runs
from gtep.reliability_target import ReliabilityTarget
from gtep.settings import MOST_OUTAGE_SAMPLES, Settings
from gtep.target_search.cuts import YearPlan

_SHARE_OF_PRECISION = 0.6
"""The relative standard error of the risk of a plan near the target, over outage_precision"""
_FINER_FOR_WHOLE_UNITS = 3
"""A plan of whole units cannot be trimmed, so it must be known on which side of the target it lies."""
_PRECISE_ENOUGH = 1.2
"""An error that is this little over its aim is not worth sampling again."""
_DECISIVE_ERRORS = 4
_SAFETY_ERRORS = 1.5
"""A plan is accepted this many standard errors inside its target, so that fresh samples mostly agree."""
_WIDEST_E_FOLDS, _WIDTH_IN_ERRORS = 0.5, 6
"""How far to each side of the target a count's slope is taken"""
_RESOLUTION = 2e-5
"""Of the peak load"""
_LEAST_CREDIT = 1e-5


@dataclass(frozen=True)
class Shortfall:
    short_mw: float
    """Negative if the plan is safer than it need be"""
    error_mw: float
    """Its standard error"""
    fine_error_mw: float
    """That of a plan near the target, once it has had all its samples"""
    mw_per_e_fold: float
    """The firm capacity that divides its risk by e"""
    firm_mw: np.ndarray
    """What each whole asset is worth at the margin, with the plan made up to its target"""
    load_credit: float
    """As in a Gradient"""
    allowed: float
    """The risk in the few samples that stood for the target"""
    is_screened: bool = True
    """If not, it was run only on the days that were short for an earlier plan, and may be shorter"""

    def on_curve(self, firm_mw: float) -> float:
        """A FirmCurve takes capacity away by adding load, of which only some falls on the zones at risk."""
        return firm_mw / self.load_credit if firm_mw < 0 else firm_mw

    @property
    def decisive_error_mw(self) -> float:
        return max(self.fine_error_mw, abs(self.short_mw) / _DECISIVE_ERRORS)

    @property
    def is_decided(self) -> bool:
        return self.is_screened and self.error_mw <= self.decisive_error_mw

    @property
    def is_safe(self) -> bool:
        return self.short_mw <= 0 and self.is_decided

    @property
    def has_too_much(self) -> bool:
        return self.short_mw < -2 * max(self.error_mw, self.fine_error_mw)


class _Needed(NamedTuple):
    mw: float
    error: float
    fine_error: float
    """Both errors are of the risk there, as a share of it"""


class Standard:
    """A planning year's target, and how precisely a plan is held to it."""

    def __init__(self, plan: YearPlan, target: ReliabilityTarget, settings: Settings, is_whole: bool) -> None:
        self.plan, self.target, self._asked_count = plan, target, settings.outage_samples
        self._precision = _SHARE_OF_PRECISION * settings.outage_precision
        self._precision /= _FINER_FOR_WHOLE_UNITS if is_whole else 1
        self.peak_mw = max(1.0, *(own.fleet.case.load_mw.sum(axis=0).max() for own in plan.futures))
        self.resolution_mw = _RESOLUTION * self.peak_mw

    def shortfall(self, curve: FirmCurve[Runs], allowed: float) -> Shortfall:
        needed = self._needed(curve, allowed)
        slopes = self._slopes(curve, needed, allowed)
        firm_mw = self.plan.vector(slopes.firm_mw_per_share)
        firm_mw[firm_mw <= _LEAST_CREDIT * self.plan.size] = 0
        return self._placed(
            Shortfall(0, 0, 0, slopes.mw_per_e_fold, firm_mw, slopes.load_credit, allowed), needed
        )

    def corrected(self, rough: Shortfall, curve: FirmCurve[Runs]) -> Shortfall:
        """By a curve of more samples. The credits stay."""
        return self._placed(rough, self._needed(curve, self.target.limit))

    def _placed(self, found: Shortfall, needed: _Needed) -> Shortfall:
        return replace(
            found,
            short_mw=in_firm_mw(np.array(needed.mw), found.load_credit).item(),
            error_mw=needed.error * found.mw_per_e_fold,
            fine_error_mw=max(needed.fine_error * found.mw_per_e_fold, 2 * self.resolution_mw),
            is_screened=True,
        )

    def _needed(self, curve: FirmCurve[Runs], limit: float) -> _Needed:
        least_mw, count = least_firm_mw(curve.grids, curve.metric), curve.replays.counts[0]
        error, fine_error = curve.relative_error(limit, least_mw), self._precision
        if self._asked_count:  # The final figures may be more precise than that.
            fine_error = min(fine_error, error * (count / self._asked_count) ** 0.5)
        if error <= _PRECISE_ENOUGH * fine_error or count >= MOST_OUTAGE_SAMPLES:
            fine_error, limit = error, self.target.limit * exp(-_SAFETY_ERRORS * error)
        mw = curve.root(limit, least_mw, tolerance_for(error)).mw
        # Where risk falls by a step, a plan that is exactly on the step needs nothing more.
        is_on_step = 0 < mw <= self.resolution_mw and curve.mean_at(0.0) <= limit
        return _Needed(0.0 if is_on_step else mw, error, fine_error)

    def _slopes(self, curve: FirmCurve[Runs], needed: _Needed, limit: float) -> Gradient:
        """From just short of the target, as there may be no shortfall at all beyond a step."""
        if curve.metric in ENERGY_METRICS:
            low_mw = needed.mw - self.resolution_mw
            return gradient(curve.replays, curve.at(low_mw), low_mw)
        width = min(_WIDTH_IN_ERRORS * needed.error, _WIDEST_E_FOLDS)
        least_mw, tolerance = least_firm_mw(curve.grids, curve.metric), tolerance_for(width / 2)
        ends_mw = [
            needed.mw,
            *(curve.root(limit * exp(own), least_mw, tolerance).mw for own in (width, -width)),
        ]
        return gradient_of_count(curve, min(ends_mw) - self.resolution_mw, max(ends_mw))
