"""What a job asks of the machine or the cluster. A retry asks for twice the memory and time."""

import math
from collections import Counter
from collections.abc import Iterable

from gtep.pipeline.jobs.graph import PlannedJob
from gtep.pipeline.stages import Stage

_COLUMNS_PER_THREAD = 250_000
_MOST_THREADS = 8
_BASE_MB = 1000
_NODE_MB = 30_000
"""What a job can expect of any node of a cluster: those of 32 GB keep some for the system."""
_LEAST_YEARS_HELD = 2
_BASE_MINUTES = 10
_SAMPLING_THREADS, _SAMPLING_MINUTES = 2, 20
"""Outages are sampled on every hour of thousands of years, however small the model."""
_PER_MILLION_COLUMNS = {True: (2500, 30), False: (1000, 2)}
"""MB and minutes, for stages that solve and for those that do not."""


def cluster_threads(job: PlannedJob) -> int:
    least = _SAMPLING_THREADS if job.stage.samples else 1
    return min(_MOST_THREADS, max(least, math.ceil(job.columns / job.turns / _COLUMNS_PER_THREAD)))


def local_threads(stage: Stage, pending: Iterable[PlannedJob], cores: int) -> int:
    """Solves side by side use the cores better than one solve does, so the cores are shared out."""
    rivals = (job.stage for job in pending if job.stage.is_stoppable or job.stage == stage)
    jobs = Counter(rival.name for rival in rivals if rival.each == stage.each)
    return max(1, cores // max(jobs.values(), default=1))


def memory_mb(job: PlannedJob, attempt: int) -> int:
    per_million, _ = _PER_MILLION_COLUMNS[job.stage.solves]
    # Of the models that are done, only the results are held.
    per_million = (per_million + (job.turns - 1) * _PER_MILLION_COLUMNS[False][0]) // job.turns
    model_mb = per_million * job.columns / 1e6
    # What a node cannot hold of a horizon is kept on disk.
    asked_mb = min(
        _BASE_MB + model_mb, max(_NODE_MB, _BASE_MB + _LEAST_YEARS_HELD * model_mb / job.operating_years)
    )
    if job.memory_gb:
        allowed_mb = max(1000 * job.memory_gb, _BASE_MB)
        asked_mb = allowed_mb if job.stage.uses_cores else min(asked_mb, allowed_mb)
    return math.ceil(asked_mb) * 2 ** (attempt - 1)


def runtime_minutes(job: PlannedJob, attempt: int) -> int:
    _, per_million = _PER_MILLION_COLUMNS[job.stage.is_stoppable]  # Sampling takes about as long as a solve.
    minutes = per_million * job.columns / 1e6 + _SAMPLING_MINUTES * job.stage.samples
    if job.stage.solves:
        # The job must outlast the solver's own limit, or it is killed with a plan in hand.
        minutes += (job.values["settings"]["time_limit"] or 0) / 60
    return math.ceil(_BASE_MINUTES + minutes) * 2 ** (attempt - 1)
