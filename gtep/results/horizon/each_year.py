"""Work through the operating years on all the cores, with few of them in memory."""

import math
import time
from collections.abc import Callable, Generator
from contextlib import closing, nullcontext
from dataclasses import replace
from typing import TypeVar

import pandas as pd
from threadpoolctl import threadpool_limits

from gtep.lazy_tables import TableInParts, as_tables
from gtep.on_disk import OnDisk
from gtep.processes import map_in_processes
from gtep.results.record import Results
from gtep.solve.resources import Progress, Resources

T = TypeVar("T")
_QUIET_S = 2.0
"""Shorter work reports no progress."""
_MOST_HOURLY_BYTES, _MOST_HOURLY_SHARE_OF_MEMORY = 100e6, 0.05
"""The hourly tables of a horizon stay in memory only within both."""


def for_each_year(
    function: Callable[[int], T],
    count: int,
    resources: Resources | None,
    doing: str,
    keep: Callable[[T], T] = lambda value: value,
) -> Generator[T, None, None]:
    """As `map_in_processes`, with progress. With one BLAS thread, no sum depends on the cores."""
    resources, started = resources or Resources(), time.monotonic()
    cores = 1 if resources.ranks else resources.cores  # MPI does not promise that a rank may fork.
    values = map_in_processes(function, count, cores, resources.memory_bytes, keep)
    with closing(values), threadpool_limits(1) if resources.cores > 1 else nullcontext():
        for done, value in enumerate(values, 1):
            if count > 1 and (seconds := time.monotonic() - started) > _QUIET_S:
                resources.on_time_left(seconds * (count - done) / done)
                phase = f"{doing}: {done} of {count} operating years"
                resources.on_progress(Progress(phase, seconds, -math.inf, math.inf, math.nan))
            yield value


def with_hours_on_disk(results: Results, count: int, resources: Resources | None) -> Results:
    """The results of one of `count` operating years, whose hourly tables leave memory if they are large."""
    resources = resources or Resources()
    hourly = {name: table for name, table in results.tables.items() if "hour" in table and name != "hours"}
    size_bytes = sum(table.memory_usage().sum() for table in hourly.values())
    most_bytes = min(_MOST_HOURLY_BYTES, _MOST_HOURLY_SHARE_OF_MEMORY * (resources.memory_bytes or math.inf))
    if count == 1 or count * size_bytes <= most_bytes:
        return results
    stored = OnDisk({name: table for name, table in hourly.items() if len(table)}, resources.scratch)

    def in_file(name: str, table: pd.DataFrame) -> TableInParts | pd.DataFrame:
        return TableInParts(lambda _: stored()[name], (len(table),)) if len(table) else table

    tables = results.tables | {name: in_file(name, table) for name, table in hourly.items()}
    return replace(results, tables=as_tables(tables))


def in_memory(results: Results) -> Results:
    """With plain dicts of DataFrames, as users get them."""
    full_year = results.full_year and in_memory(results.full_year)
    return replace(results, tables=dict(results.tables), full_year=full_year)
