"""Spread calls of a function over forked processes, which share what their parent holds.

Threads would take turns, as pandas holds Python's lock. Only Linux forks safely, so elsewhere the calls are
made one after another.
"""

import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

import psutil

from gtep.machine import available_memory

T = TypeVar("T")
_LEAST_SECONDS = 1.0
"""Less work than this gains too little from other processes."""


def map_in_processes(
    function: Callable[[int], T],
    count: int,
    cores: int,
    memory_bytes: int | None = None,
    keep: Callable[[T], T] = lambda value: value,
) -> Generator[T, None, None]:
    """`keep(function(n))` for each n below `count`, in order. `keep` runs in this process, on arrival.

    The first call is made here, and shows how many fit in memory at once. So is any call that fails in
    another process, or is killed with it: it then raises as usual, or has the memory to itself.
    """
    if not count:
        return
    held_bytes, started = psutil.Process().memory_info().rss, time.monotonic()
    yield keep(function(0))
    workers, following = min(cores, count - 1), 1
    if workers > 1 and _can_fork() and (time.monotonic() - started) * (count - 1) >= _LEAST_SECONDS:
        workers = min(workers, _calls_that_fit(held_bytes, memory_bytes))
    else:
        workers = 1
    arrived: dict[int, T] = {}
    if workers > 1:
        with closing(_as_completed(function, iter(range(1, count)), workers)) as completed:
            for number, value in completed:
                arrived[number] = keep(value)
                del value
                while following in arrived:
                    yield arrived.pop(following)
                    following += 1
    for number in range(following, count):
        yield arrived.pop(number) if number in arrived else keep(function(number))


def _can_fork() -> bool:
    return sys.platform == "linux" and not multiprocessing.current_process().daemon


def _calls_that_fit(held_bytes: int, memory_bytes: int | None) -> int:
    """A call takes at most what this process has ever held, less what it held before the first."""
    import resource

    now_bytes = psutil.Process().memory_info().rss
    free_bytes = memory_bytes - now_bytes if memory_bytes else available_memory().size_bytes
    peak_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    return free_bytes // max(peak_bytes - held_bytes, 1)


def _as_completed(
    function: Callable[[int], T], numbers: Iterator[int], workers: int
) -> Generator[tuple[int, T], None, None]:
    """Ends early if a process fails, or cannot be started."""
    pids: dict[Connection, int] = {}
    try:
        with suppress(OSError, EOFError):
            for _ in range(workers):
                connection, pid = _start(function, list(pids))
                pids[connection] = pid
            busy: dict[Any, int] = dict(zip(pids, numbers, strict=False))
            for connection, number in busy.items():
                connection.send(number)
            while busy:
                for ready in wait(list(busy)):
                    assert isinstance(ready, Connection)
                    done = [(busy.pop(ready), ready.recv())]
                    if (following := next(numbers, None)) is not None:
                        ready.send(following)
                        busy[ready] = following
                    yield done.pop()
    finally:
        for connection, pid in pids.items():
            connection.close()
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)


def _start(function: Callable[[int], Any], others: list[Connection]) -> tuple[Connection, int]:
    ours, theirs = multiprocessing.Pipe()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # It warns of any thread.
        pid = os.fork()
    if pid:
        theirs.close()
        return ours, pid
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        for connection in (ours, *others):  # So each process ends when its parent does.
            connection.close()
        # HiGHS keeps a pool of workers for each thread. The forking thread's pool has lost them.
        (thread := threading.Thread(target=_serve, args=(function, theirs))).start()
        thread.join()
    finally:
        os._exit(0)


def _serve(function: Callable[[int], Any], connection: Connection) -> None:
    with suppress(Exception):
        while True:
            connection.send(function(connection.recv()))
