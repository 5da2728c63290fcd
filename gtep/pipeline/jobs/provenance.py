"""What a result was made from: enough to make it again, and to tell when that cannot be done."""

import platform
from pathlib import Path
from typing import Any

from gtep.pipeline.cache.digests import LIBRARIES, code_digest, solver_identity, versions
from gtep.pipeline.stages import Stage
from gtep.pipeline.study.definition import Study
from gtep.pipeline.study.validate_study import ValidScenario

FORMAT_VERSION = 1
_COMPARED = {"inputs": "The input", "packages": "The version of", "code": "The code of the stage"}


def describe(study: Study, valid: ValidScenario, stages: list[Stage]) -> dict[str, Any]:
    """The content of provenance.json. Its `study` is a study of this one scenario, with every setting."""
    scenario = valid.scenario
    optional = {"add": scenario.added, "constraints_inputs": list(map(str, scenario.constraints_inputs))}
    return {
        "format_version": FORMAT_VERSION,
        "study": {
            "case": str(scenario.case),
            "settings": valid.settings.model_dump(),
            "edits": [edit.as_written() for edit in scenario.edits],
            "constraints": str(scenario.constraints) if scenario.constraints else None,
        }
        | {key: value for key, value in optional.items() if value},
        "plan": str(study.plan) if study.plan else None,
        **({"alternative": scenario.alternative_record} if scenario.alternative else {}),
        "solver_options": valid.solver_options,
        "inputs": {
            _short_name(Path(path), study.plan if role == "plan" else None): sha
            for role, files in valid.files.items()
            for path, sha in files.items()
        },
        "packages": {"python": platform.python_version()}
        | versions(["gtep", "snakemake", *LIBRARIES])
        | solver_identity(valid.settings.solver),
        "code": {stage.name: code_digest() for stage in stages},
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


def _short_name(path: Path, plan: Path | None) -> str:
    return path.relative_to(plan.parent).as_posix() if plan else path.name
