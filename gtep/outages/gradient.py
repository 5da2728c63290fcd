"""How much risk a little more of each asset would save."""

from collections.abc import Callable
from dataclasses import dataclass
from math import log
from typing import NamedTuple

import numpy as np

from gtep.model.vintages import SIZED_APART, is_sized_apart
from gtep.outages.firm import FirmCurve
from gtep.outages.grid import STORE_SIZES, grid_with_probes, load_shares, with_firm
from gtep.outages.kernels.records import CHARGE, ENERGY, Savings, make_work
from gtep.outages.replay import Outcome, Runs, Shortfalls, count_of
from gtep.outages.system import DEFERRAL, GENERATOR, LINE, STORAGE, System

NEVER_FAILING, BY_LOAD = "generator that never fails", "supply that is shared by load"
_TABLE_OF_KIND = {GENERATOR: GENERATOR, NEVER_FAILING: GENERATOR, LINE: LINE} | dict.fromkeys(
    [STORAGE, *SIZED_APART], STORAGE
)
_LEAST_LOAD_CREDIT = 0.02
_MOST_E_FOLDS = 4
"""Risk that falls faster than this over a unit's size falls by a step, and not exponentially."""
BySample = dict[str, np.ndarray]
"""MWh saved, by kind, sample and row: per MW of a generator, as it is and if NEVER_FAILING, and of a line.
For storage and deferrals there is a last axis, of their STORE_SIZES. BY_LOAD has one row"""


class SavingSums(NamedTuple):
    """Sums over samples, by future and column. The first column is that of a firm MW."""

    sums: np.ndarray
    squares: np.ndarray
    times_firm: np.ndarray


@dataclass(frozen=True)
class Gradient:
    """Savings are falls in a metric of risk."""

    per_firm_mw: float
    mw_per_e_fold: float
    """The firm capacity that would divide the metric by e"""
    load_credit: float
    """The firm MW that make up for a MW of load, shared among the zones. Under 1 if only some are at risk"""
    per_share: dict[str, np.ndarray]
    """For each kind of capacity that a plan sets, by row after aggregation, for a small increment"""
    firm_mw_per_share: dict[str, np.ndarray]
    """The same in firm MW, but for whole units of the generators that fail"""


class _Probed:
    """A system's grid, with what is needed to read each row's savings from it."""

    def __init__(self, system: System, firm_mw: float) -> None:
        grid, self.probes = grid_with_probes(system)
        self.system, generators = system, system.rows[GENERATOR]
        chains, is_hourly = generators.chains, generators.chains["hazard"] >= 0
        # A small increment fails apart from the rest of its row, so it gives its mean output.
        pairs, pair = np.unique(
            np.column_stack([chains["shape"], chains["hazard"]])[is_hourly], axis=0, return_inverse=True
        )
        series = np.vstack([grid.series, grid.series[pairs[:, 0]] * system.chance_up[pairs[:, 1]]])
        mean_shape = chains["shape"].copy()
        mean_shape[is_hourly] = len(grid.series) + pair.ravel()
        self.chance_up = np.where(generators.units.is_sampled & ~is_hourly, 1 - generators.units.rate, 1)
        wanted = np.column_stack([np.tile(chains["slot"], 2), np.append(mean_shape, chains["shape"])])
        flat = np.outer(np.arange(len(system.zones)), [1, 0])
        supplies, supply = np.unique(np.vstack([wanted, flat]), axis=0, return_inverse=True)
        self.supplies, supply = np.ascontiguousarray(supplies), supply.ravel()
        self.supply, self.in_zone = supply[: len(wanted)].reshape(2, len(chains)), supply[len(wanted) :]
        self.load_shares = load_shares(grid)
        self.grid = with_firm(grid._replace(series=series), firm_mw)

    def run(self, key: int, years: np.ndarray) -> tuple[np.ndarray, BySample]:
        from gtep.outages.kernels.adjoint import differentiate_years  # As in `runs.run`.

        grid, count = self.grid, len(years)
        sizes = (), (len(self.supplies),), (len(grid.arcs),), (len(grid.stores) + 1, len(STORE_SIZES))
        saved = Savings(*(np.zeros((count, *size)) for size in sizes))
        differentiate_years(grid, make_work(grid, keeps_levels=True), key, years.copy(), self.supplies, saved)

        lines, per_mw = self.system.rows[LINE], self.system.rows[GENERATOR].chains["amount"]
        ratings = lines.assets[["forward_mw", "reverse_mw"]].to_numpy(float)
        ratings = ratings * (lines.chains["amount"] / np.where(lines.full_mw > 0, lines.full_mw, 1))[:, None]
        return saved.firm, {
            GENERATOR: saved.supply[:, self.supply[0]] * per_mw * self.chance_up,
            NEVER_FAILING: saved.supply[:, self.supply[1]] * per_mw,
            BY_LOAD: saved.supply[:, self.in_zone] @ self.load_shares[:, None],
            LINE: (saved.arcs[:, : ratings.size].reshape(count, -1, 2) * ratings).sum(axis=2),
            **{kind: saved.stores[:, self.probes[kind]] for kind in (STORAGE, DEFERRAL)},
        }


def saving_sums(
    replays: Runs,
    short: Outcome,
    columns: Callable[[System, BySample], list[np.ndarray]],
    firm_mw: float = 0.0,
    falls: list[np.ndarray] | None = None,
) -> SavingSums:
    """Of the columns, each by sample, that a function makes of the savings. Some sample must be short.

    Storage that is not built starts full on each sample's first day, which is exact only `from_new_year`.
    With `falls`, by future and sample, each sample's savings are scaled so that a firm MW saves that much.
    """
    probed = [_Probed(system, firm_mw) for system in replays.systems]

    def sums_of(n: int, years: np.ndarray) -> np.ndarray:
        firm, saved = probed[n].run(replays.keys[n], years)
        values = np.column_stack([firm, *columns(replays.systems[n], saved)])
        if falls:
            fall = falls[n][years["sample"] - replays.draws[n].first]
            values *= (fall / np.where(firm > 0, firm, np.inf))[:, None]
        return np.array([each.sum(axis=0) for each in (values, values**2, values * values[:, :1])])

    totals = None
    for n, sums in replays.map(sums_of, [own.grid for own in probed], [own.years for own in short]):
        totals = np.zeros((3, len(probed), sums.shape[1])) if totals is None else totals
        totals[:, n] += sums
    assert totals is not None
    return SavingSums(*totals)


def gradient(replays: Runs, short: Outcome, firm_mw: float = 0.0) -> Gradient:
    """Of unserved MWh, with this many firm MW added to the plan, which gave the outcome `short`."""
    return _gradient(replays.systems[0], _savings(replays, short, firm_mw), replays.mean(short, "eue_mwh"))


def gradient_of_count(curve: FirmCurve[Runs], low_mw: float, high_mw: float) -> Gradient:
    """A count of days or hours falls by steps, so its slope is taken between two amounts of firm MW.

    An asset ends a shortfall as it lessens it. So each sample gives the credits of its own unserved energy,
    and weighs as much as its count falls. This is a kernel estimate of a quantile's slope.
    """
    runs, low, high = curve.replays, curve.at(low_mw), curve.at(high_mw)
    falls = runs.by_sample([(1.0, low), (-1.0, high)], curve.metric)
    ending = [
        Shortfalls(*(part[fall[own.years["sample"] - draws.first] > 0] for part in own))
        for own, fall, draws in zip(low, falls, runs.draws, strict=True)
    ]
    means = runs.mean(low, curve.metric), runs.mean(high, curve.metric)
    between = (means[0] - means[1]) / log(means[0] / means[1]) if means[0] > means[1] > 0 else sum(means) / 2
    savings = _savings(runs, ending, low_mw, falls)
    span_mw = np.diff(in_firm_mw(np.array([low_mw, high_mw]), _load_credit(savings))).item()
    return _gradient(runs.systems[0], savings / span_mw, between)


def in_firm_mw(added_mw: np.ndarray, load_credit: float) -> np.ndarray:
    """On a FirmCurve, what is negative is load."""
    return np.where(added_mw < 0, added_mw * load_credit, added_mw)


def _savings(runs: Runs, short: Outcome, firm_mw: float, falls: list[np.ndarray] | None = None) -> np.ndarray:
    """The means of a firm MW's, and then of those of `_per_share`."""
    if not count_of(short):
        return np.zeros(_ends(runs.systems[0])[-1])
    return runs.weights @ saving_sums(runs, short, _per_share, firm_mw, falls).sums


def _ends(system: System) -> np.ndarray:
    return np.cumsum([2, *(len(system.rows[table].full_mw) for table in _TABLE_OF_KIND.values())])


def _load_credit(savings: np.ndarray) -> float:
    return float(np.clip(savings[1] / savings[0], _LEAST_LOAD_CREDIT, 1)) if savings[0] else 1.0


def _gradient(system: System, means: np.ndarray, risk: float) -> Gradient:
    per_firm_mw, each = float(means[0]), np.split(means.copy(), _ends(system)[:-1])[1:]
    saved = dict(zip(_TABLE_OF_KIND, each, strict=True))

    never_failing = saved.pop(NEVER_FAILING)
    credits = {kind: own / (per_firm_mw or np.inf) for kind, own in saved.items()}
    credits[GENERATOR] *= _whole_unit_factor(system, saved[GENERATOR], never_failing, risk)
    for by_kind in (saved, credits):
        by_kind[GENERATOR] = np.bincount(system.resource, by_kind[GENERATOR]).astype(float)
    return Gradient(per_firm_mw, risk / (per_firm_mw or np.inf), _load_credit(means), saved, credits)


def _per_share(system: System, saved: BySample) -> list[np.ndarray]:
    storage = system.rows[STORAGE]
    stores = saved[STORAGE] * np.column_stack([storage.stores[size] for size in STORE_SIZES])
    energy, charge = (
        stores[..., size] * is_sized_apart(storage.assets, kind)
        for size, kind in ((ENERGY, "storage_energy"), (CHARGE, "storage_charge"))
    )
    generators = [saved[kind] * system.rows[GENERATOR].full_mw for kind in (GENERATOR, NEVER_FAILING)]
    return [
        saved[BY_LOAD],
        *generators,
        saved[LINE] * system.rows[LINE].full_mw,
        stores.sum(axis=2) - energy - charge,
        energy,
        charge,
    ]


def _whole_unit_factor(
    system: System, saved: np.ndarray, never_failing: np.ndarray, risk: float
) -> np.ndarray:
    """A whole unit's credit over a small increment's, were risk to fall exponentially (Garver 1966)."""
    generators, factor = system.rows[GENERATOR], np.ones(len(saved))
    fails = generators.units.is_sampled & (saved > 0) & (saved < never_failing)
    chance_up = saved[fails] / never_failing[fails]
    fall = never_failing[fails] / risk * generators.units.size_mw[fails] / generators.full_mw[fails]
    fall = np.minimum(fall, _MOST_E_FOLDS)
    factor[fails] = -np.log1p(chance_up * np.expm1(-fall)) / (chance_up * fall)
    return factor
