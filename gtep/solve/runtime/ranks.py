"""MPI ranks as owners of parts. The first runs the job, and the others do what it sends them."""

import pickle
import time
import traceback
from collections.abc import Callable
from typing import Any

from threadpoolctl import threadpool_limits

from gtep.errors import GtepError
from gtep.solve.resources import Ranks
from gtep.solve.runtime.owners import Owner

_PAUSE_OVER_WAIT, _LONGEST_PAUSE_S = 0.05, 0.02
"""MPI's own waiting keeps a core busy, which a rank that has work may need."""


def on_ranks(main: Callable[[Ranks], None]) -> None:
    """Call on every rank. The first runs `main`, and the others serve until it ends."""
    from mpi4py import MPI

    ranks = MpiRanks(MPI.COMM_WORLD)
    if MPI.COMM_WORLD.rank:
        ranks.serve()
        return
    try:
        main(ranks)
    finally:
        ranks.dismiss()


class MpiRanks:
    def __init__(self, communicator: Any) -> None:
        self._communicator, self.count, self.bytes_sent = communicator, int(communicator.size), 0
        self.parallel_s, self._is_in_call = 0.0, False

    def run(self, calls: list[Any], run_own: Callable[[Any], Any]) -> list[Any]:
        """A failure is raised here, once all ranks have answered."""
        messages = [pickle.dumps(call, protocol=5) for call in calls[1:]]
        self._is_in_call = True
        for rank, message in enumerate(messages, 1):
            self._send(message, rank)
        started = time.perf_counter()
        outcomes = [_attempt(run_own, calls[0]), *map(self._receive, range(1, self.count))]
        self.parallel_s += time.perf_counter() - started
        self._is_in_call = False
        for outcome in outcomes:
            if isinstance(outcome, Exception):
                raise outcome
        return outcomes

    def serve(self) -> None:
        import gtep.solve.by_parts.relaxed_solve  # noqa: F401  A limit reaches only the libraries that are loaded.

        owner = Owner()
        with threadpool_limits(1):
            while (call := self._receive(0)) is not None:
                outcome = _attempt(owner.run, call)
                if isinstance(outcome, Exception) and not isinstance(outcome, GtepError):
                    outcome.add_note("".join(traceback.format_tb(outcome.__traceback__)))
                self._send(pickle.dumps(outcome, protocol=5), 0)

    def dismiss(self) -> None:
        if self._is_in_call:  # The others would wait for ever to give their answers.
            self._communicator.Abort(1)
        for rank in range(1, self.count):
            self._send(pickle.dumps(None), rank)

    def _send(self, message: bytes, rank: int) -> None:
        self.bytes_sent += len(message)
        _wait(self._communicator.isend(message, rank).Test)

    def _receive(self, rank: int) -> Any:
        _wait(lambda: self._communicator.iprobe(rank))
        message = self._communicator.recv(source=rank)
        self.bytes_sent += len(message)
        return pickle.loads(message)


def _attempt(function: Callable[[Any], Any], call: Any) -> Any:
    try:
        return function(call)
    except Exception as error:
        return error


def _wait(is_done: Callable[[], bool]) -> None:
    started = time.monotonic()
    while not is_done():
        time.sleep(min(_PAUSE_OVER_WAIT * (time.monotonic() - started), _LONGEST_PAUSE_S))
