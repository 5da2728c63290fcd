"""Reading a study file, and multiplying its scenarios by its sweeps."""

import itertools
import json
import math
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError

from gtep.alternatives.request import OPTIMUM, Alternative, Ranges
from gtep.case.edits.edit import Edit
from gtep.case.formats.yaml_file import read_yaml
from gtep.case.problems import refusal, shown, some
from gtep.case.read.setting_values import canonical_key, tagged_setting
from gtep.case.vocabulary.spelling import suggestion
from gtep.errors import InputError
from gtep.pipeline.study.definition import Scenario, Study, single_run, swept_column
from gtep.pipeline.study.file import Changes, StudyFile
from gtep.pipeline.study.sweep_words import sweep_meaning
from gtep.settings import Settings

MOST_SCENARIOS = 10_000
_LONGEST_NAME_BYTES = 200
_LONGEST_VALUE_IN_NAME = 24
_NAME = re.compile(r"\w([\w .+=%-]*[\w%])?")
_STUDY_SUFFIXES = (".yaml", ".yml", ".json")
_Model = TypeVar("_Model", bound=BaseModel)


class _Point(NamedTuple):
    """One value of one sweep."""

    name: str
    value: Any
    label: str
    settings: dict[str, Any]
    edits: tuple[Edit, ...] = ()
    case: Path | None = None


class _Repeated(BaseModel):
    alternative: Alternative


def read_study(path: Path, overrides: dict[str, Any] | None = None) -> Study:
    """Read a study file, or the provenance.json of a result. Its paths start from its own folder.

    `overrides` are settings from the command line, which replace those that the study gives all scenarios.
    """
    if not path.is_file():
        raise InputError(f"{path} is not a file. Give a study's YAML file; `gtep init DIR` writes one.")
    content, folder = read_yaml(path), path.resolve().parent
    provenance = content if {"format_version", "study"} <= content.keys() else None
    file = _parse(StudyFile, content["study"] if provenance else content, path.name)
    axes = [_axis(name, values, path) for name, values in file.sweep.items()]
    named = file.scenarios or {"" if axes else "base": Changes()}
    if (count := len(named) * math.prod(map(len, axes))) > MOST_SCENARIOS:
        raise refusal(path.name, f"this makes {count:,} scenarios, past the limit of {MOST_SCENARIOS:,}.")

    overrides, swept = _canonical(overrides or {}), [key for axis in axes for key in axis[0].settings]
    swept += ["case" for axis in axes if axis[0].case]
    scenarios = []
    for name, changes in named.items():
        own = _canonical(changes.settings)
        if clash := [key for key in swept if key in own or (key == "case" and changes.case)]:
            raise refusal(path.name, f"scenario {name} sets {clash[0]}, which is also swept. Keep one.")
        if clash := [key for key in overrides if key in own or key in swept]:
            whose = "the sweep" if clash[0] in swept else f"scenario {name}"
            raise refusal(
                path.name, f"{whose} sets {clash[0]}, so the command cannot. Change it in the file."
            )
        if not (case := changes.case or file.case) and "case" not in swept:
            raise refusal(path.name, "`case:` is missing. Give one for the study, or for each scenario.")
        constraints = changes.constraints or file.constraints
        base = Scenario(
            name,
            _beside(folder, case or ""),
            _canonical(file.settings) | overrides | own,
            (*file.edits, *changes.edits),
            _beside(folder, constraints) if constraints else None,
            {table: file.add.get(table, []) + changes.add.get(table, []) for table in file.add | changes.add},
            tuple(_beside(folder, name) for name in (*file.constraints_inputs, *changes.constraints_inputs)),
        )
        scenarios += [_at(base, points) for points in itertools.product(*axes)]
    _check_names([scenario.name for scenario in scenarios], path.name)
    if file.reference is not None:
        scenarios = _with_reference(scenarios, file.reference, list(file.scenarios), path.name)
    if provenance and provenance.get("alternative"):
        alternative = _parse(_Repeated, {"alternative": provenance["alternative"]}, path.name).alternative
        scenarios = [replace(scenario, alternative=alternative) for scenario in scenarios]
    plan = _beside(folder, provenance["plan"]) if provenance and provenance.get("plan") else None
    varied = frozenset(swept).union(*(_canonical(changes.settings) for changes in named.values()))
    return Study(tuple(scenarios), bool(provenance), plan, provenance, path.resolve(), varied)


def read_alternatives(source: Path, overrides: dict[str, Any], ranges: Ranges) -> Study:
    """`source` is a case or, for edits and constraints, a study of one scenario or a provenance.json."""
    is_study = source.suffix.lower() in _STUDY_SUFFIXES and not source.is_dir()
    study = read_study(source, overrides) if is_study else single_run(source, overrides)
    if study.plan:
        raise refusal(source.name, "this run evaluated a given plan, so it has no optimum. Name its case.")
    if len(study.scenarios) > 1:
        count = len(study.scenarios)
        remedy = "Keep one, or name the provenance.json among that scenario's results."
        raise refusal(source.name, f"alternatives are for one scenario, and this has {count:,}. {remedy}")
    optimum = replace(study.scenarios[0], name=OPTIMUM, swept={}, sweeps={}, alternative=None)
    return Study((optimum,), file=study.file, varied_settings=study.varied_settings, ranges=ranges)


def _with_reference(scenarios: list[Scenario], reference: str, named: list[str], file: str) -> list[Scenario]:
    """One of the `named` is the reference at each point of the sweeps. A run's full name is so for all."""
    names = [scenario.name for scenario in scenarios]
    if reference in named:
        points = len(names) // len(named)
        references = names[named.index(reference) * points :][:points] * len(named)
    elif reference in names:
        references = [reference] * len(names)
    else:
        hint = suggestion(reference, [*named, *names]) or f" Give one of {some(named or names)}."
        raise refusal(file, f"reference: {shown(reference)} is not a scenario.{hint}")
    return [
        replace(scenario, reference=other if other != scenario.name else "")
        for scenario, other in zip(scenarios, references, strict=True)
    ]


def _beside(folder: Path, path: str) -> Path:
    return (folder / Path(path).expanduser()).resolve()


def _canonical(settings: dict[str, Any]) -> dict[str, Any]:
    return {_tagged_key(key) or canonical_key(key) or key: value for key, value in settings.items()}


def _tagged_key(key: str) -> str | None:
    """As in `VOLL [2040]`. One that states a unit stays as it is."""
    if found := tagged_setting(key):
        return key if "(" in key else "{} [{}]".format(*found)
    return None


def _at(base: Scenario, points: tuple[_Point, ...]) -> Scenario:
    return replace(
        base,
        name="__".join(filter(None, [base.name, *(point.label for point in points)])),
        case=next((point.case for point in points if point.case), base.case),
        settings=base.settings | {key: value for point in points for key, value in point.settings.items()},
        edits=base.edits + tuple(edit for point in points for edit in point.edits),
        swept={point.name: point.value for point in points},
        sweeps={point.name: sweep_meaning(edit) for point in points for edit in point.edits},
    )


def _axis(name: str, given: Any, path: Path) -> list[_Point]:
    """A setting or the case with a list of values, or an edit with a list for its scale or set."""
    key, file = canonical_key(name), path.name
    if name == "case" and isinstance(given, list):
        return [
            _Point(name, str(value), label, {}, case=_beside(path.resolve().parent, str(value)))
            for label, value in _labelled(name, given, file)
        ]
    if isinstance(given, dict) and "table" in given:
        if key or swept_column(name) != name:
            raise refusal(file, f"sweep {name}: a setting or a result has this name. Choose another.")
        action = "scale" if "scale" in given else "set"
        return [
            _Point(name, value, label, {}, (_parse(Edit, given | {action: value}, file, "sweep", name),))
            for label, value in _labelled(name, given.get(action), file)
        ]
    if tagged := _tagged_key(name):
        plain = re.sub(r"\W+", "_", tagged).strip("_")
        return [
            _Point(tagged, value, label, {tagged: value}) for label, value in _labelled(plain, given, file)
        ]
    if key is None or key not in Settings.model_fields:
        hint = suggestion(name, Settings.model_fields) or " To sweep data, give an edit with a table."
        raise refusal(file, f"sweep: {shown(name)} is not a setting.{hint}")
    return [_Point(key, value, label, {key: value}) for label, value in _labelled(key, given, file)]


def _labelled(name: str, values: Any, file: str) -> list[tuple[str, Any]]:
    if not isinstance(values, list) or not values:
        raise refusal(file, f"sweep {name}: give a list of values, as in [0.8, 1, 1.2].")
    labelled = []
    for position, value in enumerate(values, 1):
        text = value if isinstance(value, str) else json.dumps(value)
        is_plain = len(text) <= _LONGEST_VALUE_IN_NAME and _NAME.fullmatch(text.lstrip("-"))
        labelled.append((f"{name}={text if is_plain else f'no{position}'}", value))
    return labelled


def _check_names(names: list[str], file: str) -> None:
    """Each name becomes a folder, on systems that may ignore letter case."""
    counts = Counter(name.casefold() for name in names)
    for name in names:
        if not _NAME.fullmatch(name) or len(name.encode()) > _LONGEST_NAME_BYTES:
            remedy = f"Use up to {_LONGEST_NAME_BYTES} letters, digits, spaces and . _ + -"
            raise refusal(file, f"the scenario {shown(name)} cannot name a folder. {remedy}")
        if counts[name.casefold()] > 1:
            raise refusal(file, f"two scenarios are both called {shown(name)}. Remove or rename one.")


def _parse(kind: type[_Model], content: Any, file: str, *within: str) -> _Model:
    try:
        return kind.model_validate(content)
    except ValidationError as error:
        lines = [f"{file}: {_explain(detail, within)}" for detail in error.errors()]
        raise InputError("\n".join(dict.fromkeys(lines))) from None


def _explain(detail: Any, within: tuple[str, ...]) -> str:
    steps = [f"number {step + 1}" if isinstance(step, int) else step for step in (*within, *detail["loc"])]
    is_in_edit = "edits" in steps[:-1] or bool(within)
    if detail["type"] == "extra_forbidden":
        key = steps.pop()
        known = (Edit if is_in_edit else Changes if steps else StudyFile).model_fields
        hint = " Put it under `settings:`." if canonical_key(key) else suggestion(key, known)
        message = f"{shown(key)} is not a key here.{hint or ' The keys are ' + ', '.join(known) + '.'}"
    elif detail["type"] == "missing":
        message = f"`{steps.pop()}:` is missing."
    elif detail["type"] == "value_error":
        message = f"{detail['ctx']['error']}."
    elif cell := next(
        (key for key in ("table", "where", "column", "scale", "set") if is_in_edit and key in steps), None
    ):
        steps = steps[: steps.index(cell) + 1]
        forms = {
            "where": "`column: value` or `column: [values]`",
            "table": "a table's name, or a list of them",
        }
        message = f"give {forms.get(cell, 'a single value')}."
    elif "add" in steps[-5:-4]:
        steps, message = steps[:-1], "give a single value, or leave the column out."
    else:
        expected = {
            "list_type": "a list",
            "dict_type": "`key: value` lines",
            "model_type": "`key: value` lines",
        }
        demand = f"Give {expected[detail['type']]}" if detail["type"] in expected else detail["msg"]
        message = f"it is {shown(detail['input'])}. {demand}."
    return f"{', '.join(steps)}: {message}" if steps else message
