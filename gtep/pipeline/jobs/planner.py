"""From scenarios to jobs. Scenarios share a job wherever all that it reads is the same."""

from pathlib import Path
from typing import Any

from gtep.pipeline.cache.digests import code_digest, digest, solver_identity
from gtep.pipeline.cache.store import Cache
from gtep.pipeline.jobs.graph import JobGraph, PlannedJob, plain_label
from gtep.pipeline.jobs.provenance import describe
from gtep.pipeline.stages import STUDY_STAGES, Request, Stage, stages_for
from gtep.pipeline.study.definition import Study, swept_column
from gtep.pipeline.study.validate_study import ValidScenario
from gtep.settings import Settings

_HOURS_PER_DAY = 24


def plan_jobs(study: Study, scenarios: list[ValidScenario], cache: Cache) -> JobGraph:
    jobs: dict[str, PlannedJob] = {}
    results = {valid.scenario.name: _add_scenario(jobs, study, valid) for valid in scenarios}
    targets = list(results.values())
    if not study.is_single_run:
        rows = [
            {"name": name, "swept": _swept(valid), "entry": entry, "destination": study.destination(name)}
            | valid.scenario.for_comparison
            for valid, (name, entry) in zip(scenarios, results.items(), strict=True)
        ]
        values, inputs = (
            {"scenarios": rows, "swept": list(rows[0]["swept"])},
            {entry: entry for entry in targets},
        )
        for stage in STUDY_STAGES:
            own = {name: values[name] for name in stage.inputs if name in values}
            entry = _entry(stage, inputs, own)
            jobs[entry], inputs = PlannedJob(entry, inputs, own), {stage.makes: entry}
            targets.append(entry)

    within = sorted(
        {str(path) for valid in scenarios for path in valid.user_files if path.is_relative_to(cache.out)}
    )
    for entry in targets:
        jobs[entry].values["user_files"] = within
    graph = JobGraph(jobs, results, targets)
    graph.label_jobs()
    graph.find_reusable(cache)
    return graph


def _add_scenario(jobs: dict[str, PlannedJob], study: Study, valid: ValidScenario) -> str:
    """Plan each of its stages that no other scenario has, and return the last one's entry."""
    scenario, settings, facts = valid.scenario, valid.settings, valid.facts
    request = Request(settings, bool(study.plan), bool(scenario.constraints), facts.has_futures)
    stages = stages_for(request._replace(is_alternative=bool(scenario.alternative)))
    given = _values(study, valid, stages)
    latest: dict[str, dict[str, str]] = {}
    untimed: dict[str, str] = {}
    is_yearly = False
    for stage in stages:
        inputs = {key: entry for name in stage.inputs for key, entry in latest.get(name, {}).items()}
        awaited = inputs | {key: entry for name in stage.after for key, entry in latest[name].items()}
        latest[stage.makes] = {}
        is_yearly |= stage.is_yearly
        parts = facts.parts[stage.name] if stage.each else [{}]
        for number, part in enumerate(parts):
            values = {name: (given | part)[name] for name in stage.inputs if name in given | part}
            values["settings"] = stage.settings_read(settings)
            if stage.runs_to_end:  # It does not depend on the solver.
                del values["resources"]
            files = {name: valid.files[name] for name in values if name in valid.files}
            # Files are known by name and content, so that moving a case changes no key.
            reads = values | {
                name: [(Path(p).name, sha) for p, sha in shas.items()] for name, shas in files.items()
            }
            data = part.get("digest") or facts.view_digests.get(stage.name)
            sources = {"data": data} | {k: e for k, e in inputs.items() if k == "plan"} if data else inputs
            entry = _entry(stage, sources, reads)
            latest[stage.makes][f"{stage.makes}:{number}" if stage.each else stage.makes] = entry
            reads["settings"] = values["settings"] | {"time_limit": None}
            untimed[entry] = digest(
                stage.name, [untimed.get(e, e) for e in sources.values()], reads, code_digest()
            )

            if stage.view:
                values["edits"] = [edit.as_written() for edit in scenario.edits]
                values["formulation"] = settings.formulation
            checkpoint = f"checkpoints/{untimed[entry]}.npz" if stage.solves else ""
            columns, turns = _size(stage, valid, part, is_yearly)
            job = PlannedJob(entry, awaited, values, files, columns, checkpoint, turns=turns)
            job.part = part.get("name", "")
            job.suffix = f"@{number + 1}-{plain_label(job.part)}" if job.part else ""
            job.operating_years = max(1, facts.operating_years // len(parts))
            job = jobs.setdefault(entry, job)
            job.scenarios.append(scenario.name)
            job.memory_gb = min(filter(None, (job.memory_gb, settings.memory_gb)), default=None)
    return entry


def _values(study: Study, valid: ValidScenario, stages: list[Stage]) -> dict[str, Any]:
    """What a stage may name among its inputs, beside what earlier stages make."""
    scenario, provenance = valid.scenario, describe(study, valid, stages)
    name = scenario.case.name + ("" if study.is_single_run else f": {scenario.name}")
    return {
        "folder": str(scenario.case),
        "added": scenario.added,
        "constraints": provenance["study"]["constraints"],
        "plan": provenance["plan"],
        "alternative": scenario.alternative_record,
        "warnings": [*valid.settings_warnings, *valid.facts.warnings],
        "resources": {"options": valid.solver_options, "solver": solver_identity(valid.settings.solver)},
        "heading": {"name": name, "settings": provenance["study"]["settings"]},
        "packages": provenance["packages"],
        "provenance": provenance,
        "destination": study.destination(scenario.name),
    }


def _entry(stage: Stage, *reads: Any) -> str:
    return f"{stage.name}/{digest(stage.name, code_digest(), *reads)}"


def _size(stage: Stage, valid: ValidScenario, part: dict[str, Any], is_yearly: bool) -> tuple[int, int]:
    """A job's columns and turns. `is_yearly` is true from the first stage that works on every hour."""
    facts, most = valid.facts, _modelled_hours(valid.settings)
    modelled = min(facts.hours, most * facts.operating_years) if most else facts.hours
    if stage.name == "own_plan":  # One future is planned for, and then each is dispatched.
        futures = len(facts.parts[stage.name])
        return facts.columns_per_hour * (modelled + modelled // futures), futures + 1
    is_check = stage.name == "full_year" and valid.settings.full_year == "check"
    hours = part.get("hours", facts.hours if is_yearly else modelled)
    return facts.columns_per_hour * hours, facts.operating_years if is_check else 1


def _modelled_hours(settings: Settings) -> int | None:
    """The most hours that clustering leaves of an operating year."""
    days = settings.representative_days_per_period
    days += settings.add_extreme_days * len(settings.extreme_day_metrics)
    days += settings.iterative_refinement * settings.iterative_refinement_days_per_period
    return days * len(settings.time_periods) * _HOURS_PER_DAY if settings.endogenous_rep_day else None


def _swept(valid: ValidScenario) -> dict[str, Any]:
    """Swept settings as they were understood, so that 5% is compared as 0.05."""
    understood = valid.settings.model_dump()
    return {swept_column(name): understood.get(name, value) for name, value in valid.scenario.swept.items()}
