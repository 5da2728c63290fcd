"""Effective load-carrying capability: the firm MW that do as much for unserved energy as an asset does."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import isnan, nan
from typing import NamedTuple

import numpy as np
import pandas as pd

from gtep.outages.firm import FirmCurve, curve_near
from gtep.outages.gradient import BySample, saving_sums
from gtep.outages.grid import NEW_UNIT, STORE_SIZES, make_grid, stores_per_mw, with_units
from gtep.outages.kernels.records import GIVEN_DOWN, GIVEN_UP, SHORT_MW, Grid
from gtep.outages.replay import (
    Outcome,
    Replays,
    Sampled,
    Shortfalls,
    allowed_effort,
    effort_of,
    from_new_year,
    joined,
)
from gtep.outages.risk import Estimate
from gtep.outages.runs import ONE_THREAD, Workers
from gtep.outages.sample import variance_of_sum
from gtep.outages.system import DEFERRAL, GENERATOR, LINE, STORAGE, System

_EUE, _UNKNOWN = "eue_mwh", Estimate(nan, nan)
_COLUMNS = {"name": "str", "kind": "str", "is_type": bool, "in_service_mw": float, "unit_mw": float} | {
    f"{name}_share{ending}": float for name in ("marginal", "average") for ending in ("", "_se")
}
_TOLERANCE = 0.002
_EFFORT_FOR_INCREMENTS, _EFFORT_FOR_UNITS, _EFFORT_FOR_AVERAGES = 0.4, 0.8, 1.2
"""Each as a share of the study's"""
_WANTED_SHORT, _LEAST_SHORT = 20, 5


class _Subject(NamedTuple):
    """A candidate, or a Type in service."""

    name: str
    kind: str
    is_type: bool
    in_service_mw: float
    unit_mw: float
    """NaN for a small increment"""
    rows: np.ndarray
    weights: np.ndarray
    """How an addition is shared among those rows"""
    typical: int
    """The row whose units it is like"""


def elcc_table(year: Sequence[Sampled], workers: Workers = ONE_THREAD) -> pd.DataFrame:
    """For one planning year. Each figure is from as many of the study's samples as its effort allows."""
    subjects, whole = list(_subjects(year[0].system)), Replays(year, workers)
    marginal, average = [_UNKNOWN] * len(subjects), [_UNKNOWN] * len(subjects)
    if whole.short_count:
        marginal = _marginal(whole, subjects)
        types = [n for n, own in enumerate(subjects) if own.is_type]
        for n in types:
            effort = _EFFORT_FOR_AVERAGES * allowed_effort(year) / len(types)
            average[n] = _of_whole_type(whole, subjects[n], marginal[n].value, effort)
    rows = [(*own[:5], *marginal[n], *average[n]) for n, own in enumerate(subjects)]
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)


def _marginal(whole: Replays, subjects: list[_Subject]) -> list[Estimate]:
    def within(allowed_share: float, effort: float) -> Replays:
        """Given the effort of all of `whole`."""
        share = max(allowed_share * allowed_effort(whole.year) / effort, _WANTED_SHORT / whole.short_count)
        return Replays(whole.year, whole.workers, share * whole.share)

    found = dict[int, Estimate]()
    if small := {n: own for n, own in enumerate(subjects) if isnan(own.unit_mw)}:
        pairs = zip(whole.planned, whole.records, strict=True)
        effort = 2 * sum(len(short.years) * own.effort / own.count for short, own in pairs)
        replays = within(_EFFORT_FOR_INCREMENTS, effort)
        found |= zip(small, _of_increments(replays, list(small.values())), strict=True)
    if units := {n: own for n, own in enumerate(subjects) if n not in small}:
        replays = within(_EFFORT_FOR_UNITS, (2.5 * len(units) + 4) * effort_of(whole.planned))
        curve = FirmCurve(replays, whole.grids, _EUE, replays.planned)
        found |= {n: _of_next_unit(curve, own) for n, own in units.items()}
    return [found[n] for n in range(len(subjects))]


def _subjects(system: System) -> Iterator[_Subject]:
    for kind in (GENERATOR, STORAGE, DEFERRAL):
        rows, mw = system.rows[kind], system.in_service_mw(kind)
        in_service, technology = np.flatnonzero(mw > SHORT_MW), rows.assets["technology"].to_numpy()
        for name in dict.fromkeys(technology[in_service]):
            own = in_service[technology[in_service] == name]
            # The typical unit is the one that has half of the Type's MW in units no larger.
            own = own[np.argsort(rows.units.size_mw[own], kind="stable")]
            weights = mw[own] / mw[own].sum()
            typical = own[np.searchsorted(weights.cumsum(), 0.5)]
            yield _Subject(
                name, kind, True, mw[own].sum(), _unit_mw(system, kind, typical), own, weights, typical
            )
    for kind in (GENERATOR, STORAGE, LINE):
        rows, mw = system.rows[kind], system.in_service_mw(kind)
        is_listed = rows.assets["is_candidate"].to_numpy(bool) & (rows.full_mw > SHORT_MW)
        for n in np.flatnonzero(is_listed).tolist():
            name = rows.assets["name"].iloc[n]
            yield _Subject(name, kind, False, mw[n], _unit_mw(system, kind, n), np.array([n]), np.ones(1), n)


def _unit_mw(system: System, kind: str, row: int) -> float:
    units = system.rows[kind].units
    if kind == LINE:
        return system.line_step_mw[row]
    return units.size_mw[row] if kind == GENERATOR and not units.stays_derated[row] else nan


def _of_increments(replays: Replays, subjects: list[_Subject]) -> list[Estimate]:
    """Each is a ratio of two derivatives."""
    if not replays.short_count:
        return [_UNKNOWN] * len(subjects)
    sums, squares, times_firm = saving_sums(
        replays, from_new_year(replays.planned), partial(_per_mw, subjects)
    )
    means = replays.weights @ sums
    if means[0] <= 0:
        return [_UNKNOWN] * len(subjects)
    share = means / means[0]
    residuals = sums - share * sums[:, :1]
    squared = squares - 2 * share * times_firm + share**2 * squares[:, :1]
    squared[squared <= 1e-12 * squares] = 0
    variances = [variance_of_sum(*each) for each in zip(residuals, squared, replays.counts, strict=True)]
    return list(map(Estimate, share, np.sqrt(replays.weights**2 @ variances) / means[0]))[1:]


def _per_mw(subjects: list[_Subject], system: System, saved: BySample) -> list[np.ndarray]:
    for kind in (STORAGE, DEFERRAL):
        stores = stores_per_mw(system, kind)
        saved[kind] = (saved[kind] * np.column_stack([stores[size] for size in STORE_SIZES])).sum(axis=2)
    return [(saved[own.kind][:, own.rows] * own.weights).sum(axis=1) for own in subjects]


def _of_next_unit(curve: FirmCurve[Replays], subject: _Subject) -> Estimate:
    replays = curve.replays
    if not replays.short_count:
        return _UNKNOWN
    if subject.kind == LINE:
        grids = [_with_next_line(system, subject) for system in replays.systems]
        outcome = replays.run(grids, replays.planned)
    else:
        outcome = _with_next_generator(curve, subject)
    return _share(curve, outcome, subject.unit_mw)


def _with_next_line(system: System, subject: _Subject) -> Grid:
    shares = system.shares[LINE].copy()
    shares[subject.typical] += subject.unit_mw / system.rows[LINE].full_mw[subject.typical]
    return make_grid(replace(system, shares=system.shares | {LINE: shares}))


def _with_next_generator(curve: FirmCurve[Replays], subject: _Subject) -> Outcome:
    """Few samples would find the unit down when it is needed. So each is run twice, with the unit up and down
    in its worst hour, and those runs are weighted by their chances."""
    replays, grids = curve.replays, []
    for system, grid in zip(replays.systems, curve.grids, strict=True):
        # A Type's unit is spread over zones and profiles as the Type is. One stream fails all parts at once.
        chains = system.rows[GENERATOR].chains
        places, place = np.unique(chains[subject.rows][["slot", "shape"]], return_inverse=True)
        parts = chains[[subject.typical] * len(places)]
        parts["slot"], parts["shape"], parts["stream"] = places["slot"], places["shape"], NEW_UNIT
        parts["amount"] = subject.unit_mw * np.bincount(
            place, subject.weights * chains["amount"][subject.rows]
        )
        grids.append(with_units(grid, parts))
    if not any(system.rows[GENERATOR].units.is_sampled[subject.typical] for system in replays.systems):
        return replays.run(grids, replays.planned)

    found = [list[Shortfalls]() for _ in grids]
    for given in (GIVEN_UP, GIVEN_DOWN):
        for new, old in zip(grids, curve.grids, strict=True):
            new.units["given"][len(old.units) :] = given
        for n, (years, measures) in enumerate(replays.run(grids, replays.planned)):
            planned = replays.planned[n].years
            worst_hours = planned["worst_hour"][np.searchsorted(planned["sample"], years["sample"])]
            up = replays.systems[n].generator_chance_up(subject.typical, worst_hours)
            found[n].append(Shortfalls(years, measures * (up if given == GIVEN_UP else 1 - up)[:, None]))
    return list(map(joined, found))


def _of_whole_type(whole: Replays, subject: _Subject, marginal_share: float, effort: float) -> Estimate:
    """The firm MW that bring unserved energy back to the plan's, once the Type is gone."""
    grids = []
    for system in whole.systems:
        shares = system.shares[subject.kind].copy()
        shares[subject.rows] = 0
        grids.append(make_grid(replace(system, shares=system.shares | {subject.kind: shares})))
    guess_mw = subject.in_service_mw * float(np.clip(np.nan_to_num(marginal_share, nan=0.5), 0, 1))
    curve = curve_near(whole, grids, _EUE, whole.mean(whole.planned, _EUE), guess_mw, 0.0, effort)
    if curve.replays.short_count < min(_LEAST_SHORT, sum(whole.counts)):
        return _UNKNOWN
    return _share(curve, curve.replays.planned, subject.in_service_mw)


def _share(curve: FirmCurve[Replays], outcome: Outcome, size_mw: float) -> Estimate:
    """The firm MW that give the unserved energy of this outcome, over a size."""
    curve.resolution_mw = min(curve.resolution_mw, 1e-4 * size_mw)
    firm = curve.solve(outcome, 0.0, _TOLERANCE)
    return Estimate(firm.value / size_mw, firm.se / size_mw)
