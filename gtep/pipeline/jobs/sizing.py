"""What a job asks of the machine or the cluster. A retry asks for twice the memory and time."""

import math
from collections import Counter
from collections.abc import Iterable

from gtep.pipeline.jobs.graph import PlannedJob
from gtep.pipeline.stages import Stage

_COLUMNS_PER_THREAD = 250_000
_MOST_THREADS = 8
_BASE_MB = 1000
_BASE_MINUTES = 10
_PER_MILLION_COLUMNS = {True: (2500, 30), False: (1000, 2)}
"""MB and minutes, for stages that solve and for those that do not."""


def cluster_threads(job: PlannedJob) -> int:
    return min(_MOST_THREADS, max(1, math.ceil(job.columns / job.turns / _COLUMNS_PER_THREAD)))


def local_threads(stage: Stage, pending: Iterable[PlannedJob], cores: int) -> int:
    """Solves side by side use the cores better than one solve does, so the cores are shared out."""
    jobs = Counter(job.stage.name for job in pending if job.stage.uses_cores and job.stage.each == stage.each)
    return max(1, cores // max(jobs.values(), default=1))


def memory_mb(job: PlannedJob, attempt: int) -> int:
    per_million, _ = _PER_MILLION_COLUMNS[job.stage.solves]
    # Of the models that are done, only the results are held.
    per_million = (per_million + (job.turns - 1) * _PER_MILLION_COLUMNS[False][0]) // job.turns
    return math.ceil(_BASE_MB + per_million * job.columns / 1e6) * 2 ** (attempt - 1)


def runtime_minutes(job: PlannedJob, attempt: int) -> int:
    _, per_million = _PER_MILLION_COLUMNS[job.stage.uses_cores]  # Sampling takes about as long as a solve.
    minutes = per_million * job.columns / 1e6
    if job.stage.solves:
        # The job must outlast the solver's own limit, or it is killed with a plan in hand.
        minutes += (job.values["settings"]["time_limit"] or 0) / 60
    return math.ceil(_BASE_MINUTES + minutes) * 2 ** (attempt - 1)
