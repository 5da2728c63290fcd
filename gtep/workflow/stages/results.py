"""Turn the solution into tables, and audit them."""

from gtep.case.data import Fleet
from gtep.model.program import Program
from gtep.periods.data import Periods
from gtep.results.collect import collect_results
from gtep.settings import Settings
from gtep.solve.data import Solution
from gtep.workflow.job import Job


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
