"""Running the samples of a planning year again with other capacity, on the same random numbers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from math import ceil
from typing import NamedTuple, TypeVar

import numpy as np

from gtep.outages.grid import make_grid
from gtep.outages.kernels.records import HOURS_SHORT, YEAR, Grid
from gtep.outages.risk import measure_of, probabilities
from gtep.outages.runs import Workers, chunks, in_order, key_of, run, whole_years
from gtep.outages.sample import MEASURES, Draws, Samples, variance_of_sum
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


def count_of(outcome: Outcome) -> int:
    return sum(len(own.years) for own in outcome)


def effort_of(outcome: Outcome) -> int:
    """To run its short days again."""
    return sum(int(own.years["effort"].sum()) for own in outcome)


def from_new_year(outcome: Outcome) -> Outcome:
    """With each sample to be run from its first day."""
    whole = [own._replace(years=own.years.copy()) for own in outcome]
    for own in whole:
        own.years["first_day"] = 0
    return whole


class Runs:
    """Some samples of each future of a planning year, to be run on any grids."""

    def __init__(self, systems: Sequence[System], draws: Sequence[Draws], workers: Workers) -> None:
        self.systems, self.draws, self.workers, self.effort = systems, draws, workers, 0
        self.keys = [key_of(system, own.seed) for system, own in zip(systems, draws, strict=True)]
        self.counts = [own.count for own in draws]
        self.weights = probabilities(draws) / self.counts / [own.years for own in draws]
        """Of one sample of each future, in the mean year"""

    @cached_property
    def grids(self) -> list[Grid]:
        return list(map(make_grid, self.systems))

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
            whole_years(self.systems[n], own.first, own.count) if among is None else among[n].years
            for n, own in enumerate(self.draws)
        ]
        found = [[Shortfalls(own[:0], np.zeros((0, len(MEASURES))))] for own in years]
        for n, (own, effort) in self.map(shortfalls, grids, years):
            found[n].append(own)
            self.effort += effort
        return list(map(joined, found))

    def mean(self, outcome: Outcome, metric: str) -> float:
        measure, factor = measure_of(self.draws, metric)
        return float(factor[0] * self.weights @ [own.measures[:, measure].sum() for own in outcome])

    def by_sample(self, terms: Sequence[tuple[float, Outcome]], metric: str) -> list[np.ndarray]:
        """For each future, a weighted sum of outcomes."""
        (measure, factor), values = measure_of(self.draws, metric), list(map(np.zeros, self.counts))
        for weight, outcome in terms:
            for own, draws, (years, measures) in zip(values, self.draws, outcome, strict=True):
                np.add.at(own, years["sample"] - draws.first, factor[0] * weight * measures[:, measure])
        return values

    def se(self, terms: Sequence[tuple[float, Outcome]], metric: str) -> float:
        """Of a weighted sum of the means of outcomes, which share their random numbers."""
        each = self.by_sample(terms, metric)
        variances = [variance_of_sum(own.sum(), (own**2).sum(), len(own)) for own in each]
        return float(np.sqrt(self.weights**2 @ variances))


class Replays(Runs):
    """The first `share` of each future's samples in a study, as far as its short ones are listed."""

    def __init__(self, year: Sequence[Sampled], workers: Workers, share: float = 1.0) -> None:
        self.year, self.records = year, [own.samples for own in year]
        draws = [
            replace(own, count=min(max(ceil(share * own.count), _LEAST_SAMPLES), own.listed))
            for own in self.records
        ]
        super().__init__([own.system for own in year], draws, workers)
        self.share = sum(self.counts) / sum(own.count for own in self.records)
        self.planned: Outcome = []
        for own in draws:
            short = own.short[own.short["sample"] < own.first + own.count]
            years = np.zeros(len(short), YEAR)
            for name in YEAR.names or ():
                years[name] = short[name]
            self.planned.append(Shortfalls(years, short[list(MEASURES)].to_numpy(float)))

    @property
    def short_count(self) -> int:
        return count_of(self.planned)
