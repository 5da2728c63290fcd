"""From scenarios to jobs. Scenarios share a job wherever all that it reads is the same."""

from pathlib import Path
from typing import Any

from pydantic import BaseModel

from gtep.pipeline.cache import Cache
from gtep.pipeline.digests import code_digest, digest, solver_identity
from gtep.pipeline.plan import Plan, PlannedJob
from gtep.pipeline.provenance import describe
from gtep.pipeline.study.data import swept_column
from gtep.pipeline.validate import ValidScenario, ValidStudy, by_name
from gtep.settings import (
    AggregationSettings,
    FullYearSettings,
    ModelSettings,
    Parameters,
    PeriodSettings,
    Settings,
    SolveSettings,
)

_HOURS_PER_DAY = 24


def plan_jobs(study: ValidStudy, cache: Cache) -> Plan:
    jobs: dict[str, PlannedJob] = {}
    results = {
        valid.scenario.name: _Chain(jobs, study, valid).through_to_results() for valid in study.scenarios
    }
    targets = list(results.values())
    if not study.study.is_single_run:
        rows = [
            {"name": valid.scenario.name, "swept": _swept(valid), "folder": results_folder(study, valid)}
            for valid in study.scenarios
        ]
        compare = _add(jobs, "compare", results, {"scenarios": rows})
        targets.append(_add(jobs, "study_report", {"compare": compare}, {"swept": list(rows[0]["swept"])}))
        targets.append(compare)

    reusable = {entry for entry in jobs if cache.is_reusable(entry)}
    needed = set(targets)
    for entry in reversed(jobs):
        if entry in needed and entry not in reusable:
            needed.update(jobs[entry].inputs.values())
    pending = [entry for entry in jobs if entry in needed and entry not in reusable]
    return Plan(jobs, results, targets, sorted(reusable), pending)


def results_folder(study: ValidStudy, valid: ValidScenario) -> str:
    """Within the output folder."""
    return "." if study.study.is_single_run else f"scenarios/{valid.scenario.name}"


def _add(
    jobs: dict[str, PlannedJob],
    stage: str,
    inputs: dict[str, str],
    params: dict[str, Any],
    reads: Any = None,
    columns: int = 0,
) -> str:
    """Plan a job, keyed by its code and by `reads`, which is its inputs and params unless given."""
    key = digest(code_digest(f"gtep.pipeline.stages.{stage}"), reads or (inputs, params))
    entry = f"{stage}/{key}"
    jobs.setdefault(entry, PlannedJob(entry, inputs, params, columns, []))
    return entry


class _Chain:
    """The jobs of one scenario."""

    def __init__(self, jobs: dict[str, PlannedJob], study: ValidStudy, valid: ValidScenario) -> None:
        self._jobs, self._study, self._valid = jobs, study, valid
        self._stages: list[str] = []
        settings, facts = valid.settings, valid.facts
        self._year_columns = facts.columns_per_hour * facts.hours
        self._columns = facts.columns_per_hour * min(facts.hours, _modelled_hours(settings) or facts.hours)
        self._solver = {"solver_options": valid.solver_options, "solver": solver_identity(settings.solver)}
        self._edits = [edit.as_written() for edit in valid.scenario.edits]

    def through_to_results(self) -> str:
        study, valid = self._study, self._valid
        source = {"folder": str(study.study.case), "files": study.files}
        clean = self._add("clean", {}, source, reads=[by_name(study.files)])
        fleet = self._on_data("aggregate", clean, valid.facts.data_digest, _aggregation(valid.settings))
        results = (
            self._evaluate(fleet, study.study.plan) if study.study.plan else self._optimise(clean, fleet)
        )
        provenance = describe(study, valid, [*self._stages, "report", "write"])
        name = study.study.case.name + ("" if study.study.is_single_run else f": {valid.scenario.name}")
        summary = {"name": name, "settings": provenance["study"]["settings"]}
        report = self._add("report", results, {"summary": summary, "packages": provenance["packages"]})
        params = {"folder": results_folder(study, valid), "summary": summary, "provenance": provenance}
        return self._add("write", results | {"report": report}, params)

    def _optimise(self, clean: str, fleet: str) -> dict[str, str]:
        valid, settings = self._valid, self._valid.settings
        periods = self._on_data("cluster", clean, valid.facts.clustering_digest, _periods(settings))
        model = {"fleet": fleet, "periods": periods}
        program = self._with_constraints(
            "build", model, {"settings": _values(settings, ModelSettings, Parameters)}
        )

        solving = self._solver | {"settings": _values(settings, SolveSettings)}
        searching = solving | {"settings": _values(settings, SolveSettings, but="write_shadow_prices")}
        solution = self._add("solve", {"program": program}, searching)
        if settings.inv_dcs_bin and settings.write_shadow_prices:
            solution = self._add("prices", {"program": program, "solution": solution}, solving)

        used = _aggregation(settings) | _periods(settings)
        used |= _values(settings, ModelSettings, Parameters, SolveSettings)
        solved = model | {"program": program, "solution": solution}
        results = {
            "results": self._add("results", solved, {"settings": used, "warnings": valid.facts.warnings})
        }
        if settings.endogenous_rep_day and settings.full_year != "off":
            params = self._solver | {"settings": used | _values(settings, FullYearSettings)}
            results["full_year"] = self._with_constraints("full_year", {"fleet": fleet} | results, params)
        return results

    def _evaluate(self, fleet: str, plan: Path) -> dict[str, str]:
        valid = self._valid
        params = self._solver | {"settings": valid.settings.model_dump(), "warnings": valid.facts.warnings}
        params |= {"plan": str(plan), "files": self._study.plan_files}
        return {"results": self._add("evaluate", {"fleet": fleet}, params)}

    def _on_data(self, stage: str, clean: str, view_digest: str, settings: dict[str, Any]) -> str:
        """A stage that is keyed by the data that it sees, whichever files and edits made that data."""
        params = {"edits": self._edits, "settings": settings}
        return self._add(stage, {"case": clean}, params, reads=(view_digest, settings))

    def _with_constraints(self, stage: str, inputs: dict[str, str], params: dict[str, Any]) -> str:
        files = self._valid.constraints
        return self._add(
            stage, inputs, params | {"constraints": files}, (inputs, params, list(files.values()))
        )

    def _add(self, stage: str, inputs: dict[str, str], params: dict[str, Any], reads: Any = None) -> str:
        is_yearly = stage in ("full_year", "evaluate") or "full_year" in inputs
        entry = _add(
            self._jobs, stage, inputs, params, reads, self._year_columns if is_yearly else self._columns
        )
        self._jobs[entry].scenarios.append(self._valid.scenario.name)
        self._stages.append(stage)
        return entry


def _values(settings: Settings, *groups: type[BaseModel], but: str = "") -> dict[str, Any]:
    return settings.model_dump(include={key for group in groups for key in group.model_fields} - {but})


def _aggregation(settings: Settings) -> dict[str, Any]:
    return _values(settings, AggregationSettings) if settings.resource_aggregation else {}


def _periods(settings: Settings) -> dict[str, Any]:
    if settings.endogenous_rep_day:
        return _values(settings, PeriodSettings)
    return {"external_rep_day": settings.external_rep_day}


def _modelled_hours(settings: Settings) -> int | None:
    """The most hours that clustering leaves."""
    days = settings.representative_days_per_period
    days += settings.add_extreme_days * len(settings.extreme_day_metrics)
    days += settings.iterative_refinement * settings.iterative_refinement_days_per_period
    return days * len(settings.time_periods) * _HOURS_PER_DAY if settings.endogenous_rep_day else None


def _swept(valid: ValidScenario) -> dict[str, Any]:
    """Swept settings as they were understood, so that 5% is compared as 0.05."""
    understood = valid.settings.model_dump()
    return {swept_column(name): understood.get(name, value) for name, value in valid.scenario.swept.items()}
