"""State the model."""

from gtep.case.data import Fleet
from gtep.model.build import build_model
from gtep.periods.data import Periods
from gtep.settings import Settings
from gtep.workflow.job import Job
from gtep.workflow.stages.user_constraints import extension


def build(job: Job) -> None:
    case, extend = job.load(Fleet, "fleet").case, extension(job)
    program = build_model(case, job.load(Periods, "periods"), Settings(**job.params["settings"]))
    job.save(extend(program, case) if extend else program)
