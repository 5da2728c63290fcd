"""Dispatch a saved plan over every hour."""

from dataclasses import replace
from pathlib import Path

from gtep.case.data import Fleet
from gtep.full_year.plan import read_plan
from gtep.full_year.study import evaluate_plan
from gtep.settings import Settings
from gtep.workflow.digests import require_unchanged
from gtep.workflow.job import Job
from gtep.workflow.stages.solver_resources import resources_of


def evaluate(job: Job) -> None:
    fleet = job.load(Fleet, "fleet")
    plan = read_plan(Path(job.params["plan"]), fleet)
    require_unchanged(job.params["files"])
    results = evaluate_plan(fleet, Settings(**job.params["settings"]), plan, resources_of(job))
    warnings = [*results.summary["warnings"], *job.params["warnings"]]
    job.save(replace(results, summary=results.summary | {"warnings": warnings}))
