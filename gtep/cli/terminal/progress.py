"""Live progress, read from the cache, so that it works wherever the jobs run."""

import math
import threading
import time
from typing import Any

from rich.console import Group
from rich.live import Live
from rich.text import Text

from gtep.cli.terminal.text import dollars, percent, plain, stderr, time_left
from gtep.files import read_json
from gtep.pipeline.cache.store import Cache
from gtep.pipeline.jobs.graph import JobGraph

_POLL_EVERY_S = 0.2
_LOG_EVERY_S = 3.0
"""Between the lines of one solve, where the output is a file and cannot be redrawn."""


class Progress:
    """Prints a line for each job that ends, and keeps a line up to date for each that runs."""

    def __init__(self, graph: JobGraph, cache: Cache, is_alone: bool) -> None:
        """`is_alone` is false where Snakemake prints too, and so already tells which jobs have ended."""
        self._graph, self._cache, self._is_alone = graph, cache, is_alone
        self._waiting = graph.pending()
        self._total = len(self._waiting)
        self._started: dict[str, float] = {}
        self._logged: dict[str, float] = {}
        self._live = None
        if is_alone and stderr.is_terminal:
            self._live = Live(
                console=stderr,
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def start(self) -> None:
        if self._live:
            self._live.start()
        self._thread.start()

    def stop(self) -> None:
        self._ended.set()
        self._thread.join()
        self._poll()
        if self._live:
            self._live.stop()

    def _watch(self) -> None:
        while not self._ended.wait(_POLL_EVERY_S):
            self._poll()

    def _poll(self) -> None:
        running, now = [], time.monotonic()
        for entry in list(self._waiting):
            stage = self._graph.jobs[entry].stage
            if not self._graph.jobs[entry].is_forced and (outcome := self._cache.outcome(entry)):
                self._waiting.remove(entry)
                if self._is_alone and stage.name in outcome.seconds:
                    ending = "failed" if outcome.error else "done"
                    stderr.print(self._line(entry, outcome.seconds[stage.name], ending))
            elif (status := read_json(self._cache.status_file(entry))) is not None:
                seconds = now - self._started.setdefault(entry, now)
                running.append(self._line(entry, seconds, _bounds(status) if status else stage.doing))
                # The pauses grow, so that a solve of hours does not fill a log.
                if not self._live and seconds - self._logged.get(entry, 0) > max(_LOG_EVERY_S, seconds / 20):
                    self._logged[entry] = seconds
                    stderr.print(running[-1])
        if self._live:
            self._live.update(Group(*running), refresh=True)

    def _line(self, entry: str, seconds: float, state: str) -> Text:
        job, total = self._graph.jobs[entry], self._total
        count = f"[{total - len(self._waiting):>{len(str(total))}}/{total}] " if self._is_alone else ""
        whose = ""
        if len(self._graph.results) > 1 and job.scenarios:
            whose = (
                f"  {job.scenarios[0]}" if len(job.scenarios) == 1 else f"  {len(job.scenarios)} scenarios"
            )
        whose += f"  {job.part}" if job.part else ""
        style = {"done": "green", "failed": "bold red"}.get(state, "cyan")
        return Text.assemble(
            (count, "dim"),
            f"{job.stage.name:<12} {seconds:7.1f} s  ",
            plain(state, style),
            plain(whose, "dim"),
        )


def _bounds(status: dict[str, Any]) -> str:
    doing = status["phase"] + time_left(status.get("seconds_left"))
    if math.isnan(status["gap"]):  # The job solves nothing.
        return doing
    bounds = f"best {dollars(status['upper_bound'])}  bound {dollars(status['lower_bound'])}"
    return f"gap {percent(status['gap'])}  {bounds}  ({doing})"
