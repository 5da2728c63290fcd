"""Whether a model fits in memory, before any of it is built."""

from collections import Counter
from typing import NamedTuple

from gtep.case.case import HOURS_PER_DAY, Case
from gtep.case.operating_years.make_horizon import Horizon
from gtep.components.registry import parts
from gtep.errors import InputError
from gtep.lp.size import SOLVING_BYTES, WAITING_BYTES
from gtep.machine import available_memory
from gtep.model.equations_part import Equations
from gtep.periods.periods import HorizonPeriods
from gtep.settings import Settings


def require_memory_for(case: Case, settings: Settings, is_plan_fixed: bool = False) -> None:
    size = _size_per_hour(case, settings, is_plan_fixed) * len(case.hours)
    needed, free = size * SOLVING_BYTES, available_memory()
    if needed > free.size_bytes:
        raise InputError(
            f"A model of {len(case.hours):,} hours and {len(case.generators):,} generators has {size:,} rows "
            f"and columns and needs about {needed / 1e9:,.1f} GB, but only {free.size_bytes / 1e9:,.1f} GB "
            f"is available {free.where}. Set resource_aggregation=1, use representative days with "
            "full_year=off, or find more memory."
        )


class YearSizes(NamedTuple):
    each: list[int]
    """The rows and columns of each operating year"""
    whole_bytes: int
    """To solve them as one matrix"""
    has_real_hours: bool

    @classmethod
    def of(cls, horizon: Horizon, periods: HorizonPeriods, settings: Settings) -> "YearSizes":
        each, by_year = [], Counter[int | None]()
        for year in horizon.years:
            case, own = year.fleet.case, periods.by_series[year.series]
            hours = HOURS_PER_DAY * len(own.weights) if own.kind == "clustered" else len(case.hours)
            each.append(hours * _size_per_hour(case, settings))
            by_year[year.year] += each[-1]
        at_once = max(by_year.values()) if settings.foresight == "myopic" else sum(each)
        whole_bytes = at_once * SOLVING_BYTES + (sum(each) - at_once) * WAITING_BYTES
        return cls(each, whole_bytes, all(own.kind == "full_year" for own in periods.by_series))


def _size_per_hour(case: Case, settings: Settings, is_plan_fixed: bool = False) -> int:
    return sum(part.size_per_hour(case, settings, is_plan_fixed) for part in parts(Equations))
