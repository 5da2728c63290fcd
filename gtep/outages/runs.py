"""Running samples on threads. Chunks and their order depend on the grid alone, so sums repeat exactly."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np

from gtep.outages.kernels.records import HOURS, YEAR, Grid, Tally, make_work
from gtep.outages.system import System, stream_of
from gtep.solve.solution import OutOfTimeError

T = TypeVar("T")
CHUNKS = (500, 100, 20, 4)
"""Each divides the one before"""
_MOST_CHUNK_SIZE = 2e9
_DECADES = [step * 10**power for power in range(7) for step in (1, 3)]
EVENT_LIMITS = {
    "hours": [1, 2, 3, 4, 6, 8, 12, 18, 24, 48, 72, 120, 168, 336, np.inf],
    "peak_mw": [*_DECADES, np.inf],
    "mwh": [*_DECADES, np.inf],
}
_EVENT_LIMITS = np.array(list(EVENT_LIMITS.values()))


class Workers(NamedTuple):
    threads: int = 1
    should_stop: Callable[[], bool] = lambda: False
    on_progress: Callable[[int], None] = lambda samples: None


ONE_THREAD = Workers()


def key_of(system: System, seed: int) -> int:
    """Futures have random numbers of their own, so that their errors are independent."""
    return stream_of(int(seed), system.future)


def whole_years(system: System, first: int, count: int) -> np.ndarray:
    years = np.zeros(count, YEAR)
    years["sample"], years["end_day"] = first + np.arange(count), len(system.month)
    return years


def chunks(grid: Grid, years: np.ndarray) -> list[np.ndarray]:
    """Small enough to interrupt and to share out, and large enough to hide the cost of a call."""
    size = len(grid.units) + 200 * (2 * len(grid.stores) + len(grid.arcs) // 2 + len(grid.zones) - 1)
    size *= len(grid.margin_mw)
    step = next((count for count in CHUNKS if count * size <= _MOST_CHUNK_SIZE), CHUNKS[-1])
    return [years[start : start + step] for start in range(0, len(years), step)]


def in_order(tasks: Iterable[Callable[[], T]], workers: Workers) -> Iterator[T]:
    pool = ThreadPoolExecutor(workers.threads)
    try:
        for result in (pool.map if workers.threads > 1 else map)(lambda task: task(), tasks):
            if workers.should_stop():
                raise OutOfTimeError("The sampling of outages was stopped before it had finished.")
            yield result
    finally:
        pool.shutdown(cancel_futures=True)


def run(
    grid: Grid, month: np.ndarray, key: int, years: np.ndarray, *, by_zone: bool = False
) -> tuple[np.ndarray, Tally, int]:
    """The years as the run has narrowed them, their tally, and the effort."""
    from gtep.outages.kernels.year import run_years  # A run that samples nothing does not load Numba.

    years, events = years.copy(), np.zeros_like(_EVENT_LIMITS)
    measures = np.zeros((len(years), 1 + by_zone * len(grid.zones), 4))
    tally = Tally(month, _EVENT_LIMITS, events, np.zeros((12, HOURS, 2)), measures)
    return years, tally, run_years(grid, make_work(grid), key, years, tally)
