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


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_gb: float
    """Resident memory of the process and all its children. Pages that they share count more than once"""
    printed: str
    status: int | None
    """None if it was stopped"""


def measure(
    command: list[object], limit_s: Callable[[], float] = lambda: float("inf"), cwd: Path | None = None
) -> Timing:
    with tempfile.TemporaryFile("w+") as output:
        started, peak, status = time.perf_counter(), 0, None
        process = psutil.Popen(list(map(str, command)), stdout=output, stderr=subprocess.STDOUT, cwd=cwd)
        try:
            while status is None and time.perf_counter() - started < limit_s():
                with suppress(psutil.Error):
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(member.memory_info().rss for member in family))
                with suppress(psutil.TimeoutExpired):
                    status = int(process.wait(_SAMPLE_EVERY_S))
        finally:
            if status is None:
                process.kill()
                process.wait()
        seconds = time.perf_counter() - started
        output.seek(0)
        return Timing(seconds, peak / 1e9, output.read(), status)


def measure_gtep(*arguments: object, checkout: Path | None = None) -> Timing:
    """With a `checkout`, its gtep runs in place of the installed one."""
    timing = measure([sys.executable, "-m", "gtep", *arguments], cwd=checkout)
    if timing.status:
        sys.exit(timing.printed)
    return timing
