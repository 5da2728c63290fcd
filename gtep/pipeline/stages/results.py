"""Turn the solution into tables, and audit them."""

from gtep.case.data import Fleet
from gtep.lp.program import Program
from gtep.periods.data import Periods
from gtep.pipeline.job import Job
from gtep.results.collect import collect_results
from gtep.settings import Settings
from gtep.solve.data import Solution


def results(job: Job) -> None:
    job.save(
        collect_results(
            job.load(Fleet, "fleet"),
            job.load(Periods, "periods"),
            Settings(**job.params["settings"]),
            job.load(Program, "program"),
            job.load(Solution, "solution"),
            warnings=job.params["warnings"],
        )
    )
