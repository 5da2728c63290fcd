"""Refuse a model that cannot fit in memory before trying to build it."""

import psutil

from gtep.case.data import Case
from gtep.errors import InputError

BYTES_PER_COLUMN = 700
"""Peak memory of a solve. Half of it must be there for a run to stand a chance."""


def require_memory_for(case: Case) -> None:
    per_hour = len(case.zones) + len(case.generators) + len(case.lines) + 3 * len(case.storage)
    columns = per_hour * len(case.hours)
    needed_gb, available_gb = columns * BYTES_PER_COLUMN / 1e9, psutil.virtual_memory().available / 1e9
    if needed_gb / 2 > available_gb:
        raise InputError(
            f"A model of {len(case.hours):,} hours and {len(case.generators):,} generators has {columns:,} "
            f"columns and needs about {needed_gb:,.0f} GB, but only {available_gb:,.0f} GB is available. "
            "Set resource_aggregation=1, use representative days with full_year=off, or find more memory."
        )
