"""State the model."""

from gtep.case.data import Fleet
from gtep.model.build import build_model
from gtep.periods.data import Periods
from gtep.pipeline.job import Job
from gtep.pipeline.stages.user_constraints import extension
from gtep.settings import Settings


def build(job: Job) -> None:
    case, extend = job.load(Fleet, "fleet").case, extension(job)
    program = build_model(case, job.load(Periods, "periods"), Settings(**job.params["settings"]))
    job.save(extend(program, case) if extend else program)
