"""Pass a request to stop on to a solver that Pyomo is running. Pyomo has no public way to do so."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil

_POLL_EVERY_S = 0.1
_GRACE_S = 10.0
"""How long an interrupted program has to write its best plan."""


@contextmanager
def interruptible(solver: Any, should_stop: Callable[[], bool]) -> Iterator[None]:
    """While this is open, `should_stop` ends the solver's search as Ctrl-C at its own prompt would."""
    interface, is_over = type(solver).__module__, threading.Event()
    if "gurobi" in interface:
        interrupt = _for_gurobi(solver)
    elif "cplex_direct" in interface:
        interrupt = _for_cplex(solver)
    elif hasattr(solver, "_create_solver_model"):
        interrupt = _for_scip(solver, should_stop)
    else:
        interrupt = _for_program(solver.executable())

    def watch() -> None:
        while not is_over.wait(_POLL_EVERY_S):
            if should_stop():
                interrupt()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        is_over.set()
        watcher.join()


def _for_gurobi(solver: Any) -> Callable[[], object]:
    return lambda: solver._solver_model is not None and solver._solver_model.terminate()


def _for_cplex(solver: Any) -> Callable[[], object]:
    import cplex

    aborter, apply_solver = cplex.Aborter(), solver._apply_solver

    def apply_with_aborter() -> Any:
        solver._solver_model.use_aborter(aborter)
        return apply_solver()

    solver._apply_solver = apply_with_aborter
    return aborter.abort


def _for_scip(solver: Any, should_stop: Callable[[], bool]) -> Callable[[], object]:
    """SCIP holds the interpreter lock while it runs, so it has to do the asking."""
    from pyscipopt import SCIP_EVENTTYPE as EVENT

    create = solver._create_solver_model

    def create_with_handler(*arguments: Any) -> Any:
        created = create(*arguments)
        created[0].attachEventHandlerCallback(
            lambda model, _: should_stop() and model.interruptSolve(), [EVENT.LPEVENT, EVENT.NODEFOCUSED]
        )
        return created

    solver._create_solver_model = create_with_handler
    return lambda: None


def _for_program(executable: str) -> Callable[[], object]:
    earlier, interrupted_at = set(psutil.Process().children()), {}

    def interrupt() -> None:
        for child in set(psutil.Process().children()) - earlier:
            with suppress(psutil.Error):  # It may have just ended.
                if executable not in child.cmdline():
                    continue
                if child not in interrupted_at:
                    interrupted_at[child] = time.monotonic()
                    child.send_signal(signal.SIGTERM if sys.platform == "win32" else signal.SIGINT)
                elif time.monotonic() - interrupted_at[child] > _GRACE_S:
                    child.kill()

    return interrupt
