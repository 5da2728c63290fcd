"""Choose the modelled hours."""

from gtep.periods.select import select_periods
from gtep.settings import PeriodSettings
from gtep.workflow.job import Job
from gtep.workflow.stages.edited import edited_case
from gtep.workflow.views import clustering_view


def cluster(job: Job) -> None:
    job.save(select_periods(clustering_view(edited_case(job)), PeriodSettings(**job.params["settings"])))
