"""Price a plan that has binary decisions."""

from gtep.lp.program import Program
from gtep.pipeline.job import Job
from gtep.pipeline.stages.solver_resources import resources_of
from gtep.settings import SolveSettings
from gtep.solve.data import Solution
from gtep.solve.prices import recover_prices


def prices(job: Job) -> None:
    program, solution = job.load(Program, "program"), job.load(Solution, "solution")
    job.save(recover_prices(program, solution, SolveSettings(**job.params["settings"]), resources_of(job)))
