"""The memory and cores that this process may use, which in a container or a job are not the machine's.

The files of control groups are those of Linux's admin-guide/cgroup-v2 and admin-guide/cgroup-v1.
"""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

from gtep.errors import InputError

_PROCESS = Path("/proc/self")
_CGROUP_MEMORY = (
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)
"""For versions 2 and 1: the limit, the use, and the prefix of the keys in memory.stat that count children."""


class FreeMemory(NamedTuple):
    size_bytes: int
    where: str
    """Names the limit, in words that end a sentence"""


def available_memory() -> FreeMemory:
    """What is left under the tightest limit. Swap is not counted, as a barrier step reads every page."""
    found = [FreeMemory(psutil.virtual_memory().available, "on this machine")]
    used = psutil.Process().memory_info()
    if limit := address_space_limit_bytes():
        found.append(FreeMemory(limit - used.vms, "under the limit of `ulimit -v`"))
    if limit := _slurm_memory_bytes():
        found.append(FreeMemory(limit - used.rss, "in this Slurm job"))
    found += [FreeMemory(free, "under this container's or job's limit") for free in _cgroup_free_bytes()]
    least = min(found)
    return least._replace(size_bytes=max(least.size_bytes, 0))


def available_cores() -> int:
    """The least of the affinity mask, any CPU quota rounded up, and Slurm's allocation."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    allocated = _slurm_number("CPUS_PER_TASK") or _slurm_number("CPUS_ON_NODE")
    return min(cores, allocated or cores, *map(math.ceil, _cgroup_cores()))


def cores_to_use(given: int | None) -> int:
    if given is not None and (not isinstance(given, int) or given < 1):
        raise InputError(f"cores is {given!r}. Give a whole number from 1, or None for all.")
    return given or available_cores()


def address_space_limit_bytes() -> int | None:
    """RLIMIT_AS, which `ulimit -v` sets. Only Linux enforces it."""
    if sys.platform != "linux":
        return None
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    return None if limit == resource.RLIM_INFINITY else limit


def _slurm_memory_bytes() -> int:
    """0 outside a job, and in one that has all of its node's memory."""
    for_cores_mib = _slurm_number("MEM_PER_CPU") * _slurm_number("CPUS_ON_NODE")
    return (_slurm_number("MEM_PER_NODE") or for_cores_mib) * 2**20


def _slurm_number(name: str) -> int:
    text = os.environ.get(f"SLURM_{name}", "")
    return int(text) if text.isdecimal() else 0


def _cgroup_free_bytes() -> Iterator[int]:
    for folder in _cgroup_folders("memory"):
        for limit_file, use_file, prefix in _CGROUP_MEMORY:
            if limit := _numbers(folder / limit_file):
                words = _text(folder / "memory.stat").split()
                stat = dict(zip(words[::2], words[1::2], strict=False))
                # The use includes cached files, which the kernel drops before it kills anything.
                cached = sum(int(stat.get(prefix + key, 0)) for key in ("active_file", "inactive_file"))
                tightest = min(limit[0], int(stat.get("hierarchical_memory_limit", limit[0])))
                yield tightest - max(sum(_numbers(folder / use_file)) - cached, 0)


def _cgroup_cores() -> Iterator[float]:
    for folder in _cgroup_folders("cpu"):
        files = ("cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        match [number for name in files for number in _numbers(folder / name)]:
            case [quota, period] if quota and period:
                yield quota / period


def _cgroup_folders(controller: str) -> Iterator[Path]:
    """Those of this process's group and of each group above it, whose limits hold as well."""
    groups = {}
    for line in _text(_PROCESS / "cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _text(_PROCESS / "mountinfo").splitlines():
        mount, _, system = (part.split(" ") for part in line.partition(" - "))
        kind, options = system[0], system[-1].split(",")
        if kind in groups and (kind == "cgroup2" or controller in options):
            # A container may see its own group as the top of the mount, under the host's name for it.
            group, root, top = groups[kind], mount[3], Path(mount[4].replace(r"\040", " "))
            within = group.relative_to(root) if group.is_relative_to(root) else PurePosixPath()
            yield from (top / each for each in (within, *within.parents))


def _numbers(path: Path) -> list[int]:
    """Leaves out "max" and -1, which stand for no limit."""
    return [int(word) for word in _text(path).split() if word.isdecimal()]


def _text(path: Path) -> str:
    with suppress(OSError):
        return os.fsdecode(path.read_bytes())
    return ""
