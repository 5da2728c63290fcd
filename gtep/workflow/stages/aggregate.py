"""Merge the existing fleet."""

from gtep.case.aggregate import aggregate_fleet
from gtep.settings import AggregationSettings
from gtep.workflow.job import Job
from gtep.workflow.stages.edited import edited_case
from gtep.workflow.views import data_view


def aggregate(job: Job) -> None:
    job.save(aggregate_fleet(data_view(edited_case(job)), AggregationSettings(**job.params["settings"])))
