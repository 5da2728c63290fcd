"""Merge the existing fleet."""

from gtep.case.aggregate.merge import aggregate_fleet
from gtep.pipeline.job import Job
from gtep.pipeline.stages.edited import edited_case
from gtep.pipeline.views import data_view
from gtep.settings import AggregationSettings


def aggregate(job: Job) -> None:
    job.save(aggregate_fleet(data_view(edited_case(job)), AggregationSettings(**job.params["settings"])))
