"""Validating every scenario of a study before any job starts. What passed once is not read again."""

import ast
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache as remember
from functools import lru_cache
from pathlib import Path
from typing import Any

from gtep.alternatives.request import Ranges
from gtep.case.problems import ProblemsError, raise_errors, some
from gtep.case.read import locate
from gtep.case.read.settings_files import gather_settings, read_solver_options
from gtep.errors import InputError
from gtep.files import read_json, write_json
from gtep.findings import Finding, as_record
from gtep.pipeline.cache.digests import code_digest, digest, file_digest
from gtep.pipeline.cache.store import Cache
from gtep.pipeline.publish import require_spared
from gtep.pipeline.study.definition import Scenario, Study
from gtep.settings import Settings


@dataclass(frozen=True)
class Facts:
    """What is known of a scenario's edited data without reading it."""

    warnings: list[dict[str, Any]]
    """Findings, as records"""
    notes: list[str]
    view_digests: dict[str, str]
    """Of the data that a stage sees, by its name"""
    hours: int
    """Of all operating years together"""
    columns_per_hour: int
    operating_years: int
    planning_years: int
    has_futures: bool
    decided_types: list[Any]
    """Each Type, and whether a plan can change its MW"""
    parts: dict[str, list[dict[str, Any]]]
    """By the name of a stage that has several jobs: the `part`, `name` and `hours` of each, and the `digest`
    of its data if it reads only some"""


@dataclass(frozen=True)
class ValidScenario:
    scenario: Scenario
    settings: Settings
    solver_options: dict[str, Any]
    files: dict[str, dict[str, str]]
    """For its `folder`, and any `constraints` and `plan`: the digest of each file, by path"""
    user_files: set[Path]
    """Those, and the study file"""
    facts: Facts
    facts_file: str
    """Within the cache"""
    settings_warnings: tuple[dict[str, Any], ...] = ()

    def remember(self, cache: Cache) -> None:
        if read_json(cache.root / self.facts_file) != vars(self.facts):
            write_json(vars(self.facts), cache.root / self.facts_file)


def validate_study(
    study: Study, cache: Cache, before_reading: Callable[[int], None] = lambda case_bytes: None
) -> list[ValidScenario]:
    """Raise one InputError for all the scenarios that are wrong. Nothing is written."""
    plan_files = {"plan": _plan_files(study.plan)} if study.plan else {}

    @remember
    def case_files(case: Path) -> tuple[dict[str, str], str]:
        files = {str(path): file_digest(path) for path in locate.case_files(case)}
        # A file that is not read can still earn a warning, such as one with a misspelt name.
        names = [path.name for path in locate.entries(locate.data_folder(case)) if path.is_file()]
        code = code_digest()
        return files, digest(code, {Path(path).name: sha for path, sha in files.items()}, names)

    @lru_cache(maxsize=2)
    def inspector(case: Path, added: str) -> Any:
        """Or why the case cannot be read, so that it is not read again for each scenario."""
        before_reading(sum(Path(path).stat().st_size for path in case_files(case)[0]))
        from gtep.pipeline.study.inspect_case import Inspector

        try:
            return Inspector(case, json.loads(added), case_files(case)[0])
        except InputError as error:
            return error

    def facts_of(scenario: Scenario, settings: Settings, facts_file: str) -> Facts:
        with suppress(TypeError):
            return Facts(**read_json(cache.root / facts_file))
        if isinstance(found := inspector(scenario.case, json.dumps(scenario.added)), InputError):
            raise found
        return Facts(**found.facts(scenario.edits, settings, bool(study.plan)))

    def validate(scenario: Scenario) -> ValidScenario:
        data, case_key = case_files(scenario.case)
        settings, problems = gather_settings(scenario.case, scenario.settings)
        changes = scenario.added, [edit.as_written() for edit in scenario.edits], settings.model_dump()
        facts_file = f"validated/{digest(case_key, *changes, bool(study.plan))}.json"
        try:
            facts = facts_of(scenario, settings, facts_file)
        except ProblemsError as error:
            problems += error.problems
        raise_errors(dict.fromkeys(problems))
        options = {} if settings.solver == "highs" else read_solver_options(scenario.case, settings.solver)
        files = {"folder": data} | plan_files
        if scenario.constraints:
            read = {str(path): file_digest(path) for path in scenario.constraints_inputs}
            files["constraints"] = _code_file(scenario.constraints) | read
        user_files = {Path(path) for part in files.values() for path in part} | (
            {study.file} if study.file else set()
        )
        require_spared(user_files, cache.out / study.destination(scenario.name))
        warnings = tuple(
            as_record(Finding.saying(problem.code, str(problem)))
            for problem in problems
            if problem.severity == "warning"
        )
        return ValidScenario(scenario, settings, options, files, user_files, facts, facts_file, warnings)

    valid, faults = [], dict[str, list[str]]()
    for scenario in study.scenarios:
        try:
            valid.append(validate(scenario))
        except InputError as error:
            faults.setdefault(str(error), []).append(scenario.name)
    if faults:
        raise InputError("\n".join(_blame(fault, names, study) for fault, names in faults.items()))
    return _with_alternatives(valid[0], study.ranges) if study.ranges else valid


def _with_alternatives(optimum: ValidScenario, ranges: Ranges) -> list[ValidScenario]:
    if optimum.settings.foresight == "myopic" and optimum.facts.planning_years > 1:
        raise InputError(
            "Alternatives are measured from the least cost of the whole horizon, which a myopic plan does "
            "not seek. Give --set foresight=perfect."
        )
    base = optimum.scenario
    return [optimum] + [
        replace(optimum, scenario=replace(base, name=name, reference=base.name, alternative=alternative))
        for name, alternative in ranges.alternatives(dict(optimum.facts.decided_types)).items()
    ]


def _blame(fault: str, names: list[str], study: Study) -> str:
    if len(names) == len(study.scenarios):
        return fault
    return f"In scenario{'s' if len(names) > 1 else ''} {some(names, most=3)}: {fault}"


def _code_file(path: Path) -> dict[str, str]:
    digests = {str(path): file_digest(path)}
    try:
        ast.parse(path.read_bytes())
    except (SyntaxError, ValueError) as error:
        detail = f"line {error.lineno}: {error.msg}" if isinstance(error, SyntaxError) else error
        raise InputError(f"{path.name} is not valid Python: {detail}.") from None
    return digests


def _plan_files(plan: Path) -> dict[str, str]:
    if not plan.exists():
        raise InputError(f"There is no plan at {plan}. Name a results folder or a plan.csv.")
    if not plan.is_dir():
        # HOPE spreads a plan over three files.
        paths = [plan, plan.with_name("es_capacity.csv"), plan.with_name("line.csv")]
        return {str(path): file_digest(path) for path in paths if path.is_file()}
    folders = [plan / within / part for within in ("", "full_year") for part in ("", "tables", "output")]
    paths = [path for folder in folders if folder.is_dir() for path in locate.entries(folder)]
    return {str(path): file_digest(path) for path in paths if path.is_file()}
