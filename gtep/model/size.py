"""Refuse a model that cannot fit in memory before trying to build it."""

from gtep.case.case import HOURS_PER_DAY, Case
from gtep.case.operating_years.make_horizon import Horizon
from gtep.components.registry import parts
from gtep.errors import InputError
from gtep.machine import available_memory
from gtep.model.equations_part import Equations
from gtep.periods.periods import HorizonPeriods
from gtep.settings import Settings

_BYTES_PER_ROW_OR_COLUMN = 220
"""Peak memory of a solve. Models of 2 to 25 million rows and columns take about 180 to 300."""
_BYTES_PER_WAITING_ROW_OR_COLUMN = 80
"""Of the program and its solution alone, as for the years that a myopic solve is not at."""


def require_memory_for(case: Case, settings: Settings, is_plan_fixed: bool = False) -> None:
    size = _size_per_hour(case, settings, is_plan_fixed) * len(case.hours)
    _require(size, size, f"{len(case.hours):,} hours and {len(case.generators):,} generators", "")


def require_memory_for_horizon(horizon: Horizon, periods: HorizonPeriods, settings: Settings) -> None:
    if len(horizon.years) == 1:
        return
    hours, by_year = 0, dict.fromkeys((each.year for each in horizon.years), 0)
    for each in horizon.years:
        case, own = each.fleet.case, periods.by_series[each.series]
        count = HOURS_PER_DAY * len(own.weights) if own.kind == "clustered" else len(case.hours)
        hours += count
        by_year[each.year] += count * _size_per_hour(case, settings)
    size = sum(by_year.values())
    _require(
        size,
        max(by_year.values()) if settings.foresight == "myopic" else size,
        f"{len(horizon.years)} operating years, {hours:,} hours and {len(case.generators):,} generators",
        " plan for fewer years or futures,",
    )


def _size_per_hour(case: Case, settings: Settings, is_plan_fixed: bool = False) -> int:
    return sum(part.size_per_hour(case, settings, is_plan_fixed) for part in parts(Equations))


def _require(size: int, solved_at_once: int, subject: str, remedy: str) -> None:
    needed = solved_at_once * _BYTES_PER_ROW_OR_COLUMN
    needed += (size - solved_at_once) * _BYTES_PER_WAITING_ROW_OR_COLUMN
    free = available_memory()
    if needed > free.size_bytes:
        raise InputError(
            f"A model of {subject} has {size:,} rows and columns and needs about {needed / 1e9:,.1f} GB, but "
            f"only {free.size_bytes / 1e9:,.1f} GB is available {free.where}. Set resource_aggregation=1, "
            f"use representative days with full_year=off,{remedy} or find more memory."
        )
