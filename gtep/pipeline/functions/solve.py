"""Find the plan and its prices, and say so if Ctrl-C cut that short."""

from dataclasses import replace

from gtep.case.operating_years.make_horizon import Horizon
from gtep.errors import InfeasibleError, SolveError
from gtep.findings import Finding
from gtep.infeasibility.explain import solve_or_explain
from gtep.lp.program import Program
from gtep.settings import Settings, SolveSettings
from gtep.solve.integer_prices import recover_prices
from gtep.solve.resources import Resources
from gtep.solve.runtime.memory import move_to_files
from gtep.solve.solution import Solution
from gtep.solve.years.myopic import UnfinishedYearsError
from gtep.target_search.search import TargetPlan, meet_target


def solve(program: Program, settings: SolveSettings, resources: Resources) -> Solution:
    move_to_files(program, resources.options.runtime)  # The pipeline owns it.
    try:
        solution = solve_or_explain(program, settings, resources)
    except SolveError as error:
        if resources.should_stop() and not isinstance(error, InfeasibleError | UnfinishedYearsError):
            raise SolveError("Ctrl-C came before the solve had found a plan.") from None
        raise
    if solution.status == "optimal" or not resources.should_stop():
        return solution
    warning = f"Ctrl-C stopped the solve at a gap of {solution.avoidable_gap:.3%}."
    stopped = Finding.saying("interrupted", warning)
    return replace(solution, findings=(stopped, *solution.findings))


def target(
    horizon: Horizon, program: Program, solution: Solution, settings: Settings, resources: Resources
) -> TargetPlan:
    move_to_files(program, resources.options.runtime)
    return meet_target(program, horizon, settings, resources, plain=solution)


def price(program: Program, solution: Solution, settings: SolveSettings, resources: Resources) -> Solution:
    move_to_files(program, resources.options.runtime)
    return recover_prices(program, solution, settings, resources)
