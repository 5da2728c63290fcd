"""Running the samples of a planning year again with other capacity, on the same random numbers."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from math import ceil
from typing import NamedTuple, TypeVar

import numpy as np

from gtep.outages.grid import make_grid
from gtep.outages.kernels.records import HOURS_SHORT, YEAR, Grid
from gtep.outages.risk import measure_of, probabilities
from gtep.outages.runs import Workers, chunks, in_order, key_of, run, whole_years
from gtep.outages.sample import MEASURES, Samples, variance_of_sum
from gtep.outages.system import System

T = TypeVar("T")
_LEAST_SAMPLES = 10
_LEAST_EFFORT = 2e8
"""That of a second or two"""


class Sampled(NamedTuple):
    """One future of a planning year."""

    system: System
    samples: Samples


class Shortfalls(NamedTuple):
    """The samples of one future that are short."""

    years: np.ndarray
    measures: np.ndarray


Outcome = list[Shortfalls]
"""By future"""


def joined(parts: list[Shortfalls]) -> Shortfalls:
    return Shortfalls(*map(np.concatenate, zip(*parts, strict=True)))


def allowed_effort(year: Sequence[Sampled]) -> float:
    """The study's effort, by which that of its replays is limited. A quick study counts as a longer one."""
    return max(sum(own.samples.effort for own in year), _LEAST_EFFORT)


def effort_of(outcome: Outcome) -> int:
    """To run its short days again."""
    return sum(int(own.years["effort"].sum()) for own in outcome)


class Replays:
    """The first `share` of each future's samples, as far as its short ones are listed."""

    def __init__(self, year: Sequence[Sampled], workers: Workers, share: float = 1.0) -> None:
        self.year, self.workers, self.effort = year, workers, 0
        self.systems, self.records = [own.system for own in year], [own.samples for own in year]
        self.keys = [key_of(system, record.seed) for system, record in year]
        self.counts = [min(max(ceil(share * own.count), _LEAST_SAMPLES), own.listed) for own in self.records]
        self.share = sum(self.counts) / sum(own.count for own in self.records)
        self.weights = probabilities(self.records) / self.counts / [own.years for own in self.records]
        """Of one sample of each future, in the mean year"""
        self.planned: Outcome = []
        for record, count in zip(self.records, self.counts, strict=True):
            short = record.short[record.short["sample"] < record.first + count]
            years = np.zeros(len(short), YEAR)
            for name in YEAR.names or ():
                years[name] = short[name]
            self.planned.append(Shortfalls(years, short[list(MEASURES)].to_numpy(float)))

    @cached_property
    def grids(self) -> list[Grid]:
        return list(map(make_grid, self.systems))

    @property
    def short_count(self) -> int:
        return sum(len(own.years) for own in self.planned)

    def map(
        self, function: Callable[[int, np.ndarray], T], grids: Sequence[Grid], years: Sequence[np.ndarray]
    ) -> Iterator[tuple[int, T]]:
        """The number of a future and `function` of that and a chunk of its years, for every chunk."""
        each = [(n, chunk) for n, grid in enumerate(grids) for chunk in chunks(grid, years[n])]
        results = in_order([partial(function, *arguments) for arguments in each], self.workers)
        return ((n, result) for result, (n, _) in zip(results, each, strict=True))

    def run(self, grids: Sequence[Grid], among: Outcome | None) -> Outcome:
        """Where `among` is the outcome with less capacity, only its short days need to be run."""

        def shortfalls(n: int, chunk: np.ndarray) -> tuple[Shortfalls, int]:
            years, tally, effort = run(grids[n], self.systems[n].month, self.keys[n], chunk)
            is_short = tally.measures[:, 0, HOURS_SHORT] > 0
            return Shortfalls(years[is_short], tally.measures[is_short, 0]), effort

        years = [
            whole_years(system, record.first, self.counts[n]) if among is None else among[n].years
            for n, (system, record) in enumerate(self.year)
        ]
        found = [[Shortfalls(own.years[:0], own.measures[:0])] for own in self.planned]
        for n, (own, effort) in self.map(shortfalls, grids, years):
            found[n].append(own)
            self.effort += effort
        return list(map(joined, found))

    def mean(self, outcome: Outcome, metric: str) -> float:
        measure, factor = measure_of(self.records, metric)
        return float(factor[0] * self.weights @ [own.measures[:, measure].sum() for own in outcome])

    def se(self, terms: Sequence[tuple[float, Outcome]], metric: str) -> float:
        """Of a weighted sum of the means of outcomes, which share their random numbers."""
        (measure, factor), variances = measure_of(self.records, metric), []
        for n, (record, count) in enumerate(zip(self.records, self.counts, strict=True)):
            values = np.zeros(count)
            for weight, outcome in terms:
                years, measures = outcome[n]
                np.add.at(values, years["sample"] - record.first, weight * measures[:, measure])
            variances.append(variance_of_sum(values.sum(), (values**2).sum(), count))
        return float(factor[0] * np.sqrt(self.weights**2 @ variances))
