"""Dispatch a saved plan over every hour."""

from dataclasses import replace
from pathlib import Path

from gtep.case.data import Fleet
from gtep.full_year.plan import read_plan
from gtep.full_year.run import evaluate_plan
from gtep.pipeline.digests import require_unchanged
from gtep.pipeline.job import Job
from gtep.pipeline.stages.solver_resources import resources_of
from gtep.settings import Settings


def evaluate(job: Job) -> None:
    fleet = job.load(Fleet, "fleet")
    plan = read_plan(Path(job.params["plan"]), fleet)
    require_unchanged(job.params["files"])
    results = evaluate_plan(fleet, Settings(**job.params["settings"]), plan, resources_of(job))
    warnings = [*results.summary["warnings"], *job.params["warnings"]]
    job.save(replace(results, summary=results.summary | {"warnings": warnings}))
