"""The way into the solver."""

from dataclasses import replace

import scipy.linalg  # noqa: F401  A limit on threads reaches only the libraries that are loaded.
from threadpoolctl import threadpool_limits

from gtep.lp.program import Program
from gtep.settings import SolveSettings
from gtep.solve.by_parts.choose import by_parts_or_whole
from gtep.solve.choose_method import Methods
from gtep.solve.penalties.capped_solve import CappedSolve
from gtep.solve.resources import Resources, Start
from gtep.solve.runtime.memory import move_to_files
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import EXACT_GAP, Solution, target_gap
from gtep.solve.years.low_weight import with_low_weights_solved
from gtep.solve.years.myopic import solve_in_myopic_steps


def solve(
    program: Program, settings: SolveSettings, resources: Resources | None = None, start: Start | None = None
) -> Solution:
    """Return the best plan found, and a bound. Only a finished solve has duals.

    The owner of a large program saves memory by calling `move_to_files` on it first.
    """
    return solve_in_myopic_steps(program, settings, resources or Resources(), start, _solve_at_once)


def _solve_at_once(
    program: Program, settings: SolveSettings, resources: Resources, start: Start | None
) -> Solution:
    program = replace(program)  # The caller's stays as it is.
    move_to_files(program, resources.options.runtime)
    methods = Methods(settings, resources, Clock(settings.time_limit, resources))
    gap = max(target_gap(settings, bool(program.is_integer.any())), EXACT_GAP)

    def solve_whole(program: Program, start: Start | None = None) -> Solution:
        found = CappedSolve(program, gap, methods, start).run()
        with methods.clock.aside("solving the years of least weight", found.lower_bound, found.objective):
            return with_low_weights_solved(program, found, gap, solve_whole, resources.options.method)

    with threadpool_limits(1):  # The methods share out the cores themselves.
        return by_parts_or_whole(program, settings, resources, start, solve_whole)
