"""Effective load-carrying capability: the firm MW that do as much for unserved energy as an asset does."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import isnan, nan
from typing import NamedTuple

import numpy as np
import pandas as pd

from gtep.outages.firm import FirmCurve
from gtep.outages.gradient import BySample, saving_sums
from gtep.outages.grid import NEW_UNIT, STORE_SIZES, make_grid, stores_per_mw, with_units
from gtep.outages.kernels.records import SHORT_MW, Grid
from gtep.outages.replay import Replays, Sampled
from gtep.outages.risk import Estimate
from gtep.outages.runs import Workers
from gtep.outages.sample import variance_of_sum
from gtep.outages.system import DEFERRAL, GENERATOR, LINE, STORAGE, System

_EUE, _UNKNOWN = "eue_mwh", Estimate(nan, nan)
_TOLERANCE = 0.002
_EFFORT_FOR_INCREMENTS, _EFFORT_FOR_UNITS, _EFFORT_FOR_AVERAGES = 0.5, 0.8, 1.0
"""Each as a share of the study's effort"""
_LEAST_EFFORT = 3e8
"""That of about a second. A quicker study is treated as if it had taken that"""
_WANTED_SHORT, _LEAST_SHORT = 30, 5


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


def elcc_table(
    year: Sequence[Sampled],
    workers: Workers = Workers(),  # noqa: B008
) -> pd.DataFrame:
    """For one planning year. Each figure is from as many of the study's samples as its effort allows."""
    subjects, whole = list(_subjects(year[0].system)), Replays(year, workers)
    marginal, average = dict[int, Estimate](), dict[int, Estimate]()
    if whole.short_count and subjects:
        effort = sum(own.samples.effort for own in year)
        short_effort = sum(
            int(short.years["effort"].sum()) * record.count / count
            for short, record, count in zip(whole.planned, whole.records, whole.counts, strict=True)
        )
        budget = max(effort, _LEAST_EFFORT)
        least_share = (
            _WANTED_SHORT
            / whole.short_count
            * min(whole.counts[n] / own.count for n, own in enumerate(whole.records))
        )

        def within(allowed: float, needed: float, least: float = 0.0) -> Replays:
            replays = Replays(year, workers, min(max(allowed * budget / needed, least), 1))
            replays.grids = whole.grids
            return replays

        small = {n: own for n, own in enumerate(subjects) if isnan(own.unit_mw)}
        units = {n: own for n, own in enumerate(subjects) if n not in small}
        types = {n: own for n, own in enumerate(subjects) if own.is_type}
        if small:
            replays = within(_EFFORT_FOR_INCREMENTS, 4 * short_effort, least_share)
            marginal |= zip(small, _of_increments(replays, list(small.values())), strict=True)
        if units:
            replays = within(_EFFORT_FOR_UNITS, (2 * len(units) + 4) * short_effort, least_share)
            curve = FirmCurve(replays, replays.grids, _EUE, replays.planned)
            marginal |= {n: _of_next_unit(curve, own) for n, own in units.items()}
        if types:
            replays = within(_EFFORT_FOR_AVERAGES, len(types) * (3 * effort + 5 * short_effort))
            average = {n: _of_whole_type(replays, own, marginal[n].value) for n, own in types.items()}

    rows = [
        (*own[:5], *marginal.get(n, _UNKNOWN), *average.get(n, _UNKNOWN)) for n, own in enumerate(subjects)
    ]
    shares = [f"{name}_share{ending}" for name in ("marginal", "average") for ending in ("", "_se")]
    types_of = {"name": "str", "kind": "str", "is_type": bool} | dict.fromkeys(
        ["in_service_mw", "unit_mw", *shares], float
    )
    return pd.DataFrame(rows, columns=list(types_of)).astype(types_of)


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
    sums, squares, times_firm = saving_sums(replays, replays.planned, partial(_per_mw, subjects))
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


def _of_next_unit(curve: FirmCurve, subject: _Subject) -> Estimate:
    replays = curve.replays
    if not replays.short_count:
        return _UNKNOWN
    grids = [_with_next_unit(*each, subject) for each in zip(replays.systems, replays.grids, strict=True)]
    mw = curve.solve(replays.run(grids, replays.planned), 0.0, _TOLERANCE)
    return Estimate(mw.value / subject.unit_mw, mw.se / subject.unit_mw)


def _with_next_unit(system: System, grid: Grid, subject: _Subject) -> Grid:
    rows = system.rows[subject.kind]
    if subject.kind == LINE:
        shares = system.shares[LINE].copy()
        shares[subject.typical] += subject.unit_mw / rows.full_mw[subject.typical]
        return make_grid(replace(system, shares=system.shares | {LINE: shares}))

    # A Type's unit is spread over its zones and profiles as the Type is. One stream fails all parts at once.
    own = rows.chains[subject.rows]
    places, place = np.unique(own[["slot", "shape"]], return_inverse=True)
    parts = rows.chains[[subject.typical] * len(places)]
    parts["slot"], parts["shape"] = places["slot"], places["shape"]
    parts["amount"] = subject.unit_mw * np.bincount(place, subject.weights * own["amount"])
    parts["stream"] += NEW_UNIT
    return with_units(grid, parts)


def _of_whole_type(replays: Replays, subject: _Subject, marginal_share: float) -> Estimate:
    """The firm MW that bring unserved energy back to the plan's, once the Type is gone."""
    if replays.short_count < min(_LEAST_SHORT, sum(replays.counts)):
        return _UNKNOWN
    grids = []
    for system in replays.systems:
        shares = system.shares[subject.kind].copy()
        shares[subject.rows] = 0
        grids.append(make_grid(replace(system, shares=system.shares | {subject.kind: shares})))
    curve, mw = FirmCurve(replays, grids, _EUE), subject.in_service_mw
    guess_mw = mw * float(np.clip(np.nan_to_num(marginal_share, nan=0.5), 0, 1))
    curve.start_near(replays.mean(replays.planned, _EUE), guess_mw, 0.0)
    firm = curve.solve(replays.planned, 0.0, _TOLERANCE)
    return Estimate(firm.value / mw, firm.se / mw)
