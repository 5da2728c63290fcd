"""Find the plan."""

from dataclasses import replace

from gtep.errors import InfeasibleError, SolveError
from gtep.infeasibility.explain import solve_or_explain
from gtep.lp.program import Program
from gtep.pipeline.job import Job
from gtep.pipeline.stages.solver_resources import resources_of
from gtep.settings import SolveSettings

_CARRY_ON = "Run the same command again to carry on."


def solve(job: Job) -> None:
    job.stops_ignored = 0  # After Ctrl-C the plans in hand are written, but no new search starts.
    if job.should_stop():
        raise SolveError(f"Ctrl-C came before this solve began. {_CARRY_ON}")
    settings = SolveSettings(**job.params["settings"])
    try:
        solution = solve_or_explain(job.load(Program, "program"), settings, resources_of(job))
    except SolveError as error:
        if job.was_stopped and not isinstance(error, InfeasibleError):
            raise SolveError(f"Ctrl-C came before the solve had found a plan. {_CARRY_ON}") from None
        raise
    if job.was_stopped and solution.status != "optimal":
        warning = f"Ctrl-C stopped the solve at a gap of {solution.gap:.3%}. {_CARRY_ON}"
        solution = replace(solution, warnings=(warning, *solution.warnings))
    job.save(solution)
