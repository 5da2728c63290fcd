"""Run a command as a user would, and measure it."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

_SAMPLE_EVERY_S = 0.25
_MOST_SAMPLING_SHARE = 0.02
"""Of one core"""


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_gb: float
    """Of the process and all its children: the proportional set size, in which a page that they share counts
    once. Where the platform has none (all but Linux) it is resident memory, which counts the page in each"""
    printed: str
    status: int | None
    """None if it was stopped"""


class _PeakMemory:
    """Reading a proportional size walks the process's pages, so it is done sparingly."""

    def __init__(self) -> None:
        self.bytes, self._next_s = 0, 0.0

    def sample(self, process: psutil.Process) -> None:
        family = [process, *process.children(recursive=True)]
        size = sum(member.memory_info().rss for member in family)
        # The proportional size is at most the resident one, so most samples cannot be a new peak.
        if psutil.LINUX and size > self.bytes:
            if time.perf_counter() < self._next_s:
                return
            started = time.thread_time()
            size = sum(member.memory_full_info().pss for member in family)
            self._next_s = time.perf_counter() + (time.thread_time() - started) / _MOST_SAMPLING_SHARE
        self.bytes = max(self.bytes, size)


def measure(
    command: list[object], limit_s: Callable[[], float] = lambda: float("inf"), cwd: Path | None = None
) -> Timing:
    with tempfile.TemporaryFile("w+") as output:
        started, peak, status = time.perf_counter(), _PeakMemory(), None
        process = psutil.Popen(list(map(str, command)), stdout=output, stderr=subprocess.STDOUT, cwd=cwd)
        try:
            while status is None and time.perf_counter() - started < limit_s():
                with suppress(psutil.Error):
                    peak.sample(process)
                with suppress(psutil.TimeoutExpired):
                    status = int(process.wait(_SAMPLE_EVERY_S))
        finally:
            if status is None:
                process.kill()
                process.wait()
        seconds = time.perf_counter() - started
        output.seek(0)
        return Timing(seconds, peak.bytes / 1e9, output.read(), status)


def measure_gtep(*arguments: object, checkout: Path | None = None) -> Timing:
    """With a `checkout`, its gtep runs in place of the installed one."""
    timing = measure([sys.executable, "-m", "gtep", *arguments], cwd=checkout)
    if timing.status:
        sys.exit(timing.printed)
    return timing
