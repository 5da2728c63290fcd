"""Which samples and days of a planning year each plan of the search is run on.

Most plans are run on a few samples, and only on the days that a somewhat weaker plan found short. Many
samples are taken only of a plan that may be the last, and they correct the few.
"""

from dataclasses import replace
from math import ceil, exp
from typing import NamedTuple

import numpy as np

from gtep.outages.firm import ROUGH_TOLERANCE, FirmCurve, least_firm_mw
from gtep.outages.replay import Outcome, Runs, count_of, effort_of
from gtep.outages.risk import risk_tables
from gtep.outages.runs import Workers
from gtep.outages.sample import draws_of, sample
from gtep.outages.system import make_system
from gtep.settings import MOST_OUTAGE_SAMPLES, Settings
from gtep.target_search.shortfall import Shortfall, Standard

_FIRST_SAMPLE = 2**40
"""The final figures count their samples from 0, so the search never sees those."""
_LEAST_PILOT, _MOST_GROWTH = 32, 16
_LEAST_FEW, _WANTED_SHORT = 500, 160
"""The few samples are at least this many, and about this many of them are short at the target."""
_FEW_WEAKENED_E_FOLDS, _MANY_WEAKENED_E_FOLDS = 1.2, 0.7
"""How far a plan is taken beyond its target's risk, to find the days in which plans like it may be short"""
_FAR_E_FOLDS = 3
_LEAST_SCALE = 0.005
"""Of the peak load. It stands in for an e-fold where risk falls by a step."""
_SLIGHT_EFFORT = 4e6
"""That of a few hundredths of a second"""
_MOST_CORRECTION = 1.4
"""The few samples hardly err by more than this factor, though a step in risk would make them seem to."""


class _Many(NamedTuple):
    """The last plan that was run on every day of many samples."""

    shares: np.ndarray
    sample_count: int
    short_days: Outcome
    weakened_mw: float


class YearRisk:
    """Every plan meets the same outages. Each method takes a guess at the answer, which only saves time."""

    def __init__(self, standard: Standard, settings: Settings, workers: Workers) -> None:
        self._standard, self._seed, self._workers = standard, settings.outage_seed, workers
        nothing = standard.plan.shares(np.zeros(len(standard.plan.size)))
        self._systems = [make_system(own, own.settings(settings), nothing) for own in standard.plan.futures]
        self._few, self._allowed = _LEAST_FEW, standard.target.limit
        self._short_days: Outcome | None = None
        """Of the few samples. None if running every day takes little longer"""
        self._screened_shares = np.zeros(len(standard.plan.size))
        self._latest: Shortfall | None = None
        self._many: _Many | None = None
        self._decided: dict[bytes, Shortfall] = {}

    def estimate(self, shares: np.ndarray, guess_mw: float) -> Shortfall:
        """On the days that the last screening found."""
        if self._short_days is None:
            return self.screen(shares, guess_mw)
        curve = self._curve(shares, self._few, self._short_days)
        curve.at(self._on_curve(guess_mw - self._weakened_mw / 2))
        self._latest = self._standard.shortfall(curve, self._allowed)
        return replace(self._latest, is_screened=False)

    def screen(self, shares: np.ndarray, guess_mw: float) -> Shortfall:
        """On all days that may be short. A plan far beyond its target keeps an earlier plan's credits."""
        far_mw = -_FAR_E_FOLDS * self._scale_mw
        if self._latest and self._short_days and guess_mw <= 0 and self._is_beyond(shares, far_mw):
            return replace(self._latest, short_mw=far_mw, allowed=self._allowed)
        # About half of a change takes capacity away, and only that half can make other days short.
        if self._short_days and self._moved_mw(shares, self._screened_shares) <= 2 * self._weakened_mw:
            return replace(self.estimate(shares, guess_mw), is_screened=True)
        self._latest = self._standard.shortfall(self._screened(shares, guess_mw), self._allowed)
        self._screened_shares = shares.copy()
        return self._latest

    def decide(self, shares: np.ndarray, guess_mw: float, screened: Shortfall | None = None) -> Shortfall:
        """It is either as precise as is asked, or clearly on one side of the target."""
        mw = shares * self._standard.plan.size
        key = np.round(mw / (self._standard.resolution_mw / 100)).astype(int).tobytes()
        if key not in self._decided:
            self._decided[key] = self._until_decided(shares, guess_mw, screened)
        self._allowed = self._decided[key].allowed
        return self._decided[key]

    def shortest_zone(self, shares: np.ndarray) -> str | None:
        """Where the most energy is unserved, if there are several zones."""
        runs = self._curve(shares, self._few).replays
        each = [
            sample(system, self._seed, draws.count, first=draws.first, workers=self._workers)
            for system, draws in zip(runs.systems, runs.draws, strict=True)
        ]
        zones = risk_tables(each)["outage_risk"].iloc[1:].set_index("zone")["eue_mwh"]
        return str(zones.idxmax()) if len(zones) > 1 and zones.any() else None

    @property
    def _scale_mw(self) -> float:
        return max(self._latest.mw_per_e_fold if self._latest else 0.0, _LEAST_SCALE * self._standard.peak_mw)

    @property
    def _weakened_mw(self) -> float:
        return _FEW_WEAKENED_E_FOLDS * self._scale_mw

    @property
    def _pilot_count(self) -> int:
        return max(self._few // _MOST_GROWTH, _LEAST_PILOT)

    def _on_curve(self, firm_mw: float) -> float:
        return self._latest.on_curve(firm_mw) if self._latest else firm_mw

    def _moved_mw(self, shares: np.ndarray, other: np.ndarray) -> float:
        """The firm MW that one plan adds to another, and those that it takes away."""
        return float(self._latest.firm_mw @ np.abs(shares - other)) if self._latest else np.inf

    def _is_beyond(self, shares: np.ndarray, far_mw: float) -> bool:
        """Finding by how much would take loads at which storage is never at rest, and those are slow."""
        curve = self._curve(shares, self._pilot_count)
        return curve.mean_at(self._on_curve(far_mw)) <= self._allowed / 2 and not curve.mean_at(0.0)

    def _screened(self, shares: np.ndarray, guess_mw: float) -> FirmCurve[Runs]:
        """Find the days that may be short. Whole years are slow, so a pilot finds the way there."""
        weak_risk = exp(_FEW_WEAKENED_E_FOLDS) * self._allowed
        count, weak_mw = self._pilot_count, self._on_curve(guess_mw - self._weakened_mw)
        while True:
            curve = self._curve(shares, count)
            risk, whole_effort = curve.mean_at(weak_mw), curve.replays.effort
            if not weak_risk / 1.7 < risk < 1.5 * weak_risk:
                root = curve.root(weak_risk, least_firm_mw(curve.grids, curve.metric), tolerance=0.1)
                weak_mw = root.mw - self._standard.resolution_mw
            if count == self._few:
                days, growth = curve.at(weak_mw), self._wanted_growth(curve)
                if growth <= 2:
                    is_quicker = whole_effort > max(2 * effort_of(days), _SLIGHT_EFFORT)
                    self._short_days = days if is_quicker else None
                    return curve
                self._few = ceil(count * min(growth, _MOST_GROWTH))
            count = self._few

    def _wanted_growth(self, curve: FirmCurve[Runs]) -> float:
        terms = curve.root(self._allowed, least_firm_mw(curve.grids, curve.metric), ROUGH_TOLERANCE).terms
        if not curve.replays.se(terms, curve.metric) or curve.replays.counts[0] >= MOST_OUTAGE_SAMPLES:
            return 1.0
        return _WANTED_SHORT / max(sum(weight * count_of(outcome) for weight, outcome in terms), 1)

    def _until_decided(self, shares: np.ndarray, guess_mw: float, screened: Shortfall | None) -> Shortfall:
        if (many := self._many) and self._moved_mw(shares, many.shares) <= many.weakened_mw:
            rough, count = self.estimate(shares, guess_mw), many.sample_count
            curve = self._curve(shares, count, many.short_days)
            curve.at(rough.on_curve(rough.short_mw - many.weakened_mw / 3))
            found = self._corrected(shares, rough, curve)
        else:
            found, count = screened or self.screen(shares, guess_mw), self._few
        while not found.is_decided:
            count = ceil(count * np.clip((found.error_mw / found.decisive_error_mw) ** 2, 1.5, _MOST_GROWTH))
            curve, weakened_mw = self._curve(shares, count), _MANY_WEAKENED_E_FOLDS * self._scale_mw
            self._many = _Many(
                shares.copy(), count, curve.at(found.on_curve(found.short_mw - weakened_mw)), weakened_mw
            )
            found = self._corrected(shares, found, curve)
        return found

    def _corrected(self, shares: np.ndarray, rough: Shortfall, of_many: FirmCurve[Runs]) -> Shortfall:
        """The risk that the few samples have at the target will stand for it from now on."""
        found, limit = self._standard.corrected(rough, of_many), self._standard.target.limit
        risk = self._curve(shares, self._few, self._short_days).mean_at(found.on_curve(found.short_mw))
        return replace(
            found, allowed=float(np.clip(risk, limit / _MOST_CORRECTION, limit * _MOST_CORRECTION))
        )

    def _curve(self, shares: np.ndarray, count: int, days: Outcome | None = None) -> FirmCurve[Runs]:
        """`count` is that of all futures."""
        systems = [own.with_plan(self._standard.plan.shares(shares)) for own in self._systems]
        each = min(max(ceil(count / len(systems)), 2), MOST_OUTAGE_SAMPLES)
        draws = [draws_of(own, self._seed, _FIRST_SAMPLE, each) for own in systems]
        runs = Runs(systems, draws, self._workers)
        curve = FirmCurve(runs, runs.grids, self._standard.target.measure, among=days)
        if self._latest:
            curve.step_mw = self._scale_mw
        return curve
