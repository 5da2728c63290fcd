"""What a job asks of the machine or the cluster. A retry asks for twice the memory and time."""

import math
import os

from gtep.pipeline.plan import Plan, PlannedJob

SOLVING_STAGES = ("solve", "prices", "full_year", "evaluate")
_COLUMNS_PER_THREAD = 250_000
_MOST_THREADS = 8
_BASE_MB = 1000
_BASE_MINUTES = 10
_PER_MILLION_COLUMNS = {True: (2500, 30), False: (1000, 2)}
"""MB and minutes, for stages that solve and for those that do not."""


def available_cores() -> int:
    """Those that this process may use, which inside a cluster job are fewer than the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def cluster_threads(job: PlannedJob) -> int:
    return min(_MOST_THREADS, max(1, math.ceil(job.columns / _COLUMNS_PER_THREAD)))


def local_threads(plan: Plan, cores: int) -> int:
    """Solves side by side use the cores better than one solve does, so the cores are shared out."""
    solving = [plan.jobs[entry].stage for entry in plan.pending]
    return max(1, cores // max(1, *map(solving.count, SOLVING_STAGES)))


def memory_mb(job: PlannedJob, attempt: int) -> int:
    per_million, _ = _PER_MILLION_COLUMNS[job.stage in SOLVING_STAGES]
    return math.ceil(_BASE_MB + per_million * job.columns / 1e6) * 2 ** (attempt - 1)


def runtime_minutes(job: PlannedJob, attempt: int) -> int:
    _, per_million = _PER_MILLION_COLUMNS[job.stage in SOLVING_STAGES]
    minutes = per_million * job.columns / 1e6
    if job.stage in ("solve", "full_year"):
        # The job must outlast the solver's own limit, or it is killed with a plan in hand.
        minutes += (job.params["settings"]["time_limit"] or 0) / 60
    return math.ceil(_BASE_MINUTES + minutes) * 2 ** (attempt - 1)
