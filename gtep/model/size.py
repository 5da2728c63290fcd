"""Refuse a model that cannot fit in memory before trying to build it."""

import psutil

from gtep.case.data import HOURS_PER_DAY, Case
from gtep.case.horizon import Horizon
from gtep.errors import InputError
from gtep.periods.data import HorizonPeriods
from gtep.settings import Settings

BYTES_PER_COLUMN = 700
"""Peak memory of a solve. Half of it must be there for a run to stand a chance."""
BYTES_PER_WAITING_COLUMN = 150
"""Of the program and its solution alone, as for the years that a myopic solve is not at."""


def require_memory_for(case: Case, settings: Settings) -> None:
    columns = _columns_per_hour(case, settings) * len(case.hours)
    _require(columns, columns, f"{len(case.hours):,} hours and {len(case.generators):,} generators", "")


def require_memory_for_horizon(horizon: Horizon, periods: HorizonPeriods, settings: Settings) -> None:
    if len(horizon.years) == 1:
        return
    hours, by_year = 0, dict.fromkeys((each.year for each in horizon.years), 0)
    for each in horizon.years:
        case, own = each.fleet.case, periods.by_series[each.series]
        count = HOURS_PER_DAY * len(own.weights) if own.kind == "clustered" else len(case.hours)
        hours += count
        by_year[each.year] += count * _columns_per_hour(case, settings)
    columns = sum(by_year.values())
    _require(
        columns,
        max(by_year.values()) if settings.foresight == "myopic" else columns,
        f"{len(horizon.years)} operating years, {hours:,} hours and {len(case.generators):,} generators",
        " plan for fewer years or futures,",
    )


def _columns_per_hour(case: Case, settings: Settings) -> int:
    committed = int(case.generators["is_committed"].sum()) * settings.commitment
    return len(case.zones) + len(case.generators) + len(case.lines) + 3 * (len(case.storage) + committed)


def _require(columns: int, solved_at_once: int, subject: str, remedy: str) -> None:
    needed_gb = (
        solved_at_once * BYTES_PER_COLUMN + (columns - solved_at_once) * BYTES_PER_WAITING_COLUMN
    ) / 1e9
    available_gb = psutil.virtual_memory().available / 1e9
    if needed_gb / 2 > available_gb:
        raise InputError(
            f"A model of {subject} has {columns:,} columns and needs about {needed_gb:,.0f} GB, but only "
            f"{available_gb:,.0f} GB is available. Set resource_aggregation=1, use representative days with "
            f"full_year=off,{remedy} or find more memory."
        )
