"""Solve a program with detached dispatch by parts, or whole where that does better and fits in memory."""

from collections.abc import Callable
from dataclasses import replace

from gtep.errors import InfeasibleError, SolveError
from gtep.lp.attach import attach
from gtep.lp.detach import is_detached
from gtep.lp.program import Program
from gtep.settings import SolveSettings
from gtep.solve.by_parts.whole import attached_start, detached_solution, fits_whole, require_fits_whole
from gtep.solve.resources import Resources, Start
from gtep.solve.runtime.memory import move_to_files
from gtep.solve.solution import OutOfTimeError, Solution

Solve = Callable[[Program, Start | None], Solution]


def by_parts_or_whole(
    program: Program, settings: SolveSettings, resources: Resources, start: Start | None, solve: Solve
) -> Solution:
    """`solve` takes a program in either form."""
    if not is_detached(program):
        return solve(program, start)
    fits, stalled = fits_whole(program, resources), None
    # The whole has the better integer search, and can leave out what a start says is unpromising.
    is_better_whole = program.is_integer.any() or (start and start.is_unpromising.any())
    if cause := _why_whole(program, settings):
        require_fits_whole(program, resources, cause)
    elif not (fits and is_better_whole):
        try:
            stalled = solve(program, start)
            if stalled.status != "stalled" or not fits:
                return stalled
        except SolveError as error:
            if isinstance(error, InfeasibleError | OutOfTimeError) or not fits:
                raise

    attached = attach(program)
    move_to_files(attached.program, resources.options.runtime)
    try:
        found = solve(attached.program, attached_start(program, attached, start))
    except SolveError as error:
        if stalled is None:
            raise
        return replace(stalled, status="time_limit") if isinstance(error, OutOfTimeError) else stalled
    if stalled and found.status != "optimal" and stalled.avoidable_gap < found.avoidable_gap:
        return replace(stalled, status=found.status)
    return detached_solution(program, attached, found, resources.scratch)


def _why_whole(program: Program, settings: SolveSettings) -> str | None:
    if settings.solver != "highs":
        return f"solver={settings.solver}"
    if settings.method == "direct":
        return "method=direct"
    if not all(part.detached and part.detached.has_limits for part in program.parts):
        return "A variable of your own that has no limit, or is an hourly integer,"
    return None
