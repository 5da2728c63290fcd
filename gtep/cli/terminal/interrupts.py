"""Ctrl-C: the first asks running solves for their best plan, and the next gives up."""

import signal
from types import FrameType

from gtep.cli.processes.warm_start import kill_jobs
from gtep.cli.terminal.text import plain, stderr
from gtep.files import write_json
from gtep.pipeline.cache.store import Cache
from gtep.pipeline.jobs.graph import JobGraph

_STOPPING = "Stopping with the best plan so far. Ctrl-C again quits without it."
_STOPPING_MYOPIC = "Stopping. A myopic plan is kept only if it has reached its last year. Ctrl-C again quits."


class Interrupts:
    def __init__(self, graph: JobGraph, cache: Cache) -> None:
        self._cache = cache
        self._stoppable = {entry for entry, job in graph.jobs.items() if job.stage.is_stoppable}
        foresights = {job.values.get("settings", {}).get("foresight") for job in graph.jobs.values()}
        self._notice = _STOPPING_MYOPIC if "myopic" in foresights else _STOPPING
        self._asked: set[str] = set()
        self.has_given_up = False

    def listen(self) -> None:
        signal.signal(signal.SIGINT, self._on_interrupt)

    def _on_interrupt(self, number: int, frame: FrameType | None) -> None:
        solving = {entry for entry in self._stoppable if self._cache.status_file(entry).exists()}
        if not solving or solving & self._asked:
            self.has_given_up = True
            kill_jobs()
            raise KeyboardInterrupt
        self._asked |= solving
        write_json(self._cache.stop_requests() + 1, self._cache.stop_file)
        stderr.print(plain(self._notice, "yellow"))
