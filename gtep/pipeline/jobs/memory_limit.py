"""How much memory a job may hold: its share of `memory_gb`, or of what is free."""

import math
from dataclasses import dataclass

import psutil

from gtep.machine import available_memory


@dataclass(frozen=True)
class SharedMachine:
    """The machine on which a study's jobs run side by side. On a cluster each has its allocation."""

    cores: int | None = None
    """None if the jobs share nothing"""
    memory_bytes: float = math.inf
    """Before any job had started"""

    def share_bytes(self, memory_gb: float | None, job_cores: int) -> int:
        """A job has the same share of the memory as of the cores."""
        share = min(job_cores / (self.cores or job_cores), 1)
        whole = min(self.memory_bytes, (memory_gb or math.inf) * 1e9)
        return math.ceil(min(share * whole, limit_bytes()))


def limit_bytes(memory_gb: float | None = None) -> int:
    """The most that this process may hold in all, with what it holds now."""
    possible = psutil.Process().memory_info().rss + available_memory().size_bytes
    return math.ceil(min(possible, (memory_gb or math.inf) * 1e9))
