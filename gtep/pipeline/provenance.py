"""What a result was made from: enough to make it again, and to tell when that cannot be done."""

import platform
from pathlib import Path
from typing import Any

from gtep.pipeline.digests import code_digest, dependencies, solver_identity, versions
from gtep.pipeline.validate import ValidScenario, ValidStudy, by_name

FORMAT_VERSION = 1
_COMPARED = {"inputs": "The input", "packages": "The version of", "code": "The code of the stage"}


def describe(study: ValidStudy, valid: ValidScenario, stages: list[str]) -> dict[str, Any]:
    """The content of provenance.json. Its `study` is a study of this one scenario, with every setting."""
    scenario, modules = valid.scenario, {stage: f"gtep.pipeline.stages.{stage}" for stage in stages}
    libraries = {"gtep", "snakemake"}.union(*(dependencies(module)[1] for module in modules.values()))
    return {
        "format_version": FORMAT_VERSION,
        "study": {
            "case": str(study.study.case),
            "settings": valid.settings.model_dump(),
            "edits": [edit.as_written() for edit in scenario.edits],
            "constraints": str(scenario.constraints) if scenario.constraints else None,
        },
        "plan": str(study.study.plan) if study.study.plan else None,
        "solver_options": valid.solver_options,
        "inputs": by_name(study.files | valid.constraints) | _relative_to_plan(study),
        "packages": {"python": platform.python_version()}
        | versions(libraries)
        | solver_identity(valid.settings.solver),
        "code": {stage: code_digest(module) for stage, module in modules.items()},
    }


def differences(then: dict[str, Any], now: dict[str, Any]) -> list[str]:
    """A warning for each way in which a run differs from the one that it repeats."""
    found = []
    for part, subject in _COMPARED.items():
        before = then[part] if isinstance(then.get(part), dict) else {}
        if names := [name for name in before | now[part] if before.get(name) != now[part].get(name)]:
            found.append(f"{subject} {', '.join(names)} is not that of the original run.")
    if then.get("solver_options") != now["solver_options"]:
        found.append("The solver's settings file is not that of the original run.")
    return found


def _relative_to_plan(study: ValidStudy) -> dict[str, str]:
    plan = study.study.plan
    if plan is None:
        return {}
    return {Path(path).relative_to(plan.parent).as_posix(): sha for path, sha in study.plan_files.items()}
