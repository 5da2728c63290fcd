"""The workflow's stages, run one after another in this process."""

import logging
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from gtep.case.aggregate.merge import aggregate_fleet
from gtep.case.data import Case, Fleet
from gtep.case.validate import require_valid
from gtep.errors import GtepError, InputError
from gtep.full_year.plan import read_plan
from gtep.full_year.run import evaluate_plan, run_full_year
from gtep.infeasibility.explain import solve_or_explain
from gtep.lp.program import Program
from gtep.model.build import build_model
from gtep.periods.data import Periods
from gtep.periods.select import select_periods
from gtep.pipeline.sizing import available_cores
from gtep.results.collect import collect_results
from gtep.results.data import Results
from gtep.results.writers.folder import write_results
from gtep.settings import Settings
from gtep.solve.data import Progress, Resources
from gtep.solve.prices import recover_prices

_log = logging.getLogger("gtep")


class Built(NamedTuple):
    fleet: Fleet
    periods: Periods
    program: Program


def resources_for(
    cores: int | None, on_progress: Callable[[Progress], None] | None, solver_options: dict[str, Any]
) -> Resources:
    if cores is not None and (not isinstance(cores, int) or cores < 1):
        raise InputError(f"cores is {cores!r}. Give a whole number from 1, or None for all.")
    resources = Resources(cores=cores or available_cores(), solver_options=solver_options)
    return replace(resources, on_progress=on_progress) if on_progress else resources


@dataclass
class Run:
    case: Case
    settings: Settings
    constraints: Callable[[Any, Case], Any] | Path | None
    resources: Resources
    name: str | None
    _seconds: dict[str, float] = field(default_factory=dict)
    _warnings: list[str] = field(default_factory=list)

    def build(self) -> Built:
        fleet = self._fleet()
        with self._stage("cluster"):
            periods = select_periods(self.case, self.settings)
        with self._stage("build"):
            return Built(
                fleet, periods, self._extend(build_model(fleet.case, periods, self.settings), fleet.case)
            )

    def solve(self) -> Results:
        (fleet, periods, program), settings = self.build(), self.settings
        with self._stage("solve"), self._stoppable() as resources:
            solution = solve_or_explain(program, settings, resources)
            was_stopped = resources.should_stop()
        with self._stage("prices"), self._stoppable() as resources:
            solution = recover_prices(program, solution, settings, resources)
        with self._stage("results"):
            results = collect_results(fleet, periods, settings, program, solution, self._warnings)
        del program, solution  # The full year needs the memory.

        if periods.kind != "clustered" or settings.full_year == "off":
            return self._finish(results)
        if was_stopped:
            return self._finish(results, "The plan was not checked on the full year. Ctrl-C stopped it.")
        try:
            with self._stage("full_year"), self._stoppable() as resources:
                results = run_full_year(fleet, settings, results, resources, extend=self._extend)
        except GtepError as error:
            return self._finish(results, f"The plan was not checked on the full year. {error}")
        return self._finish(results)

    def evaluate(self, source: Results | Path) -> Results:
        fleet = self._fleet()
        with TemporaryDirectory(prefix="gtep-") as folder:
            if isinstance(source, Results):
                write_results(source, Path(folder))
            plan = read_plan(source if isinstance(source, Path) else Path(folder), fleet)
        with self._stage("evaluate"), self._stoppable() as resources:
            results = evaluate_plan(fleet, self.settings, plan, resources, self._extend)
        return self._finish(results, *self._warnings)

    def _fleet(self) -> Fleet:
        self._warnings = require_valid(self.case, self.settings)
        with self._stage("aggregate"):
            return aggregate_fleet(self.case, self.settings)

    def _extend(self, program: Program, case: Case) -> Program:
        if self.constraints is None:
            return program
        from gtep.model.user_constraints import add_user_constraints

        return add_user_constraints(program, case, self.constraints)

    def _finish(self, results: Results, *more_warnings: str) -> Results:
        warnings = [*results.summary["warnings"], *more_warnings]
        for warning in warnings:
            _log.warning(warning)
        summary = results.summary | {"name": self.name, "seconds": self._seconds, "warnings": warnings}
        return replace(results, summary=summary)

    @contextmanager
    def _stage(self, name: str) -> Iterator[None]:
        started = time.monotonic()
        yield
        self._seconds[name] = round(time.monotonic() - started, 3)

    @contextmanager
    def _stoppable(self) -> Iterator[Resources]:
        """Ctrl-C, or a notebook's stop button, ends a solve with its best plan. A second one gives up."""
        stop = threading.Event()

        def interrupt(*_: object) -> None:
            if stop.is_set():
                raise KeyboardInterrupt
            stop.set()

        is_main = threading.current_thread() is threading.main_thread()
        may_listen = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if may_listen:
            signal.signal(signal.SIGINT, interrupt)
        try:
            yield replace(self.resources, should_stop=stop.is_set)
        finally:
            if may_listen:
                signal.signal(signal.SIGINT, signal.default_int_handler)
