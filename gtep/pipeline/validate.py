"""Validating every scenario of a study before any job starts. What passed once is not read again."""

import ast
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache as remember
from pathlib import Path
from typing import Any

from gtep.case.problems import ProblemsError, raise_errors, some
from gtep.case.read import locate
from gtep.case.read.settings import gather_settings, read_solver_options
from gtep.errors import InputError
from gtep.pipeline.cache import Cache, read_json, write_json
from gtep.pipeline.digests import code_digest, digest, file_digest
from gtep.pipeline.study.data import Scenario, Study
from gtep.settings import Settings


@dataclass(frozen=True)
class Facts:
    """What is known of a scenario's edited data without reading it."""

    warnings: list[str]
    notes: list[str]
    data_digest: str
    clustering_digest: str
    hours: int
    columns_per_hour: int


@dataclass(frozen=True)
class ValidScenario:
    scenario: Scenario
    settings: Settings
    solver_options: dict[str, Any]
    constraints: dict[str, str]
    """The digest of its constraints file, by path; empty without one"""
    facts: Facts
    facts_key: str


@dataclass(frozen=True)
class ValidStudy:
    study: Study
    files: dict[str, str]
    """The digest of each data file, by path"""
    plan_files: dict[str, str]
    scenarios: list[ValidScenario]

    def remember(self, cache: Cache) -> None:
        for valid in self.scenarios:
            if not (path := _facts_file(cache, valid.facts_key)).exists():
                write_json(vars(valid.facts), path)


def validate_study(
    study: Study, cache: Cache, before_reading: Callable[[], None] = lambda: None
) -> ValidStudy:
    """Raise one InputError for all the scenarios that are wrong. Nothing is written."""
    files = {str(path): file_digest(path) for path in locate.case_files(study.case)}
    # A file that is not read can still earn a warning, such as one with a misspelt name.
    names = [path.name for path in locate.entries(locate.data_folder(study.case)) if path.is_file()]
    case_key = digest(code_digest("gtep.pipeline.inspect_case"), by_name(files), names)

    @remember
    def inspector() -> Any:
        """Or why the case cannot be read, so that it is not read again for each scenario."""
        before_reading()
        from gtep.pipeline.inspect_case import Inspector

        try:
            return Inspector(study.case, files)
        except InputError as error:
            return error

    def facts_of(scenario: Scenario, settings: Settings, key: str) -> Facts:
        if known := read_json(_facts_file(cache, key)):
            return Facts(**known)
        if isinstance(inspector(), InputError):
            raise inspector()
        return Facts(**inspector().facts(scenario.edits, settings))

    def validate(scenario: Scenario) -> ValidScenario:
        settings, problems = gather_settings(study.case, scenario.settings)
        key = digest(case_key, [edit.as_written() for edit in scenario.edits], settings.model_dump())
        try:
            facts = facts_of(scenario, settings, key)
        except ProblemsError as error:
            problems += error.problems
        raise_errors(dict.fromkeys(problems))
        options = {} if settings.solver == "highs" else read_solver_options(study.case, settings.solver)
        return ValidScenario(scenario, settings, options, _code_file(scenario.constraints), facts, key)

    valid, faults = [], dict[str, list[str]]()
    for scenario in study.scenarios:
        try:
            valid.append(validate(scenario))
        except InputError as error:
            faults.setdefault(str(error), []).append(scenario.name)
    if faults:
        raise InputError("\n".join(_blame(fault, names, study) for fault, names in faults.items()))
    return ValidStudy(study, files, _plan_files(study.plan, cache) if study.plan else {}, valid)


def by_name(files: dict[str, str]) -> dict[str, str]:
    """Digests without the folder, so that moving a case changes no key."""
    return {Path(path).name: content for path, content in files.items()}


def _facts_file(cache: Cache, key: str) -> Path:
    return cache.root / "validated" / f"{key}.json"


def _blame(fault: str, names: list[str], study: Study) -> str:
    if len(names) == len(study.scenarios):
        return fault
    return f"In scenario{'s' if len(names) > 1 else ''} {some(names, most=3)}: {fault}"


def _code_file(path: Path | None) -> dict[str, str]:
    if path is None:
        return {}
    digests = {str(path): file_digest(path)}
    try:
        ast.parse(path.read_bytes())
    except (SyntaxError, ValueError) as error:
        detail = f"line {error.lineno}: {error.msg}" if isinstance(error, SyntaxError) else error
        raise InputError(f"{path.name} is not valid Python: {detail}.") from None
    return digests


def _plan_files(plan: Path, cache: Cache) -> dict[str, str]:
    if plan == cache.out or plan.parent in (cache.out / "output", cache.out / "tables"):
        raise InputError(f"The results would replace the plan in {plan}. Give another folder to --out.")
    if not plan.exists():
        raise InputError(f"There is no plan at {plan}. Name a results folder or a plan.csv.")
    if not plan.is_dir():
        # HOPE spreads a plan over three files.
        paths = [plan, plan.with_name("es_capacity.csv"), plan.with_name("line.csv")]
        return {str(path): file_digest(path) for path in paths if path.is_file()}
    folders = [plan / within / part for within in ("", "full_year") for part in ("", "tables", "output")]
    paths = [path for folder in folders if folder.is_dir() for path in locate.entries(folder)]
    return {str(path): file_digest(path) for path in paths if path.is_file()}
