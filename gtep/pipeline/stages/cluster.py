"""Choose the modelled hours."""

from gtep.periods.select import select_periods
from gtep.pipeline.job import Job
from gtep.pipeline.stages.edited import edited_case
from gtep.pipeline.views import clustering_view
from gtep.settings import PeriodSettings


def cluster(job: Job) -> None:
    job.save(select_periods(clustering_view(edited_case(job)), PeriodSettings(**job.params["settings"])))
