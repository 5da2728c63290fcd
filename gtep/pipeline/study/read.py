"""Reading a study file, and multiplying its scenarios by its sweeps."""

import itertools
import json
import math
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from gtep.case.edits.data import Edit
from gtep.case.formats.yaml_file import read_yaml
from gtep.case.problems import refusal, shown
from gtep.case.read.setting_values import canonical_key
from gtep.case.spelling import suggestion
from gtep.errors import InputError
from gtep.pipeline.study.data import Scenario, Study, swept_column
from gtep.settings import Settings

MOST_SCENARIOS = 10_000
_LONGEST_NAME_BYTES = 200
_LONGEST_VALUE_IN_NAME = 24
_NAME = re.compile(r"\w([\w .+=%-]*[\w%])?")
_Model = TypeVar("_Model", bound=BaseModel)


class _Changes(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    settings: dict[str, Any] = {}
    edits: list[Edit] = []
    constraints: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _empty_means_default(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return {} if given is None else given
        return {key: part for key, part in given.items() if part is not None or key not in cls.model_fields}


class _StudyFile(_Changes):
    case: str
    scenarios: dict[str, _Changes] = {}
    sweep: dict[str, Any] = {}


class _Point(NamedTuple):
    """One value of one sweep."""

    name: str
    value: Any
    label: str
    settings: dict[str, Any]
    edits: tuple[Edit, ...]


def read_study(path: Path) -> Study:
    """Read a study file, or the provenance.json of a result. Its paths start from its own folder."""
    if not path.is_file():
        raise InputError(f"{path} is not a file. Give a study's YAML file; `gtep init DIR` writes one.")
    content, folder = read_yaml(path), path.resolve().parent
    provenance = content if {"format_version", "study"} <= content.keys() else None
    file = _parse(_StudyFile, content["study"] if provenance else content, path.name)
    axes = [_axis(name, values, path.name) for name, values in file.sweep.items()]
    named = file.scenarios or {"" if axes else "base": _Changes()}
    if (count := len(named) * math.prod(map(len, axes))) > MOST_SCENARIOS:
        raise refusal(path.name, f"this makes {count:,} scenarios, past the limit of {MOST_SCENARIOS:,}.")

    scenarios = []
    for name, changes in named.items():
        own = _canonical(changes.settings)
        if clash := [key for axis in axes for key in axis[0].settings if key in own]:
            raise refusal(path.name, f"scenario {name} sets {clash[0]}, which is also swept. Keep one.")
        constraints = changes.constraints or file.constraints
        base = Scenario(
            name,
            _canonical(file.settings) | own,
            (*file.edits, *changes.edits),
            _beside(folder, constraints) if constraints else None,
        )
        scenarios += [_at(base, points) for points in itertools.product(*axes)]
    _check_names([scenario.name for scenario in scenarios], path.name)
    plan = _beside(folder, provenance["plan"]) if provenance and provenance.get("plan") else None
    return Study(_beside(folder, file.case), tuple(scenarios), bool(provenance), plan, provenance)


def _beside(folder: Path, path: str) -> Path:
    return (folder / Path(path).expanduser()).resolve()


def _canonical(settings: dict[str, Any]) -> dict[str, Any]:
    return {canonical_key(key) or key: value for key, value in settings.items()}


def _at(base: Scenario, points: tuple[_Point, ...]) -> Scenario:
    return replace(
        base,
        name="__".join(filter(None, [base.name, *(point.label for point in points)])),
        settings=base.settings | {key: value for point in points for key, value in point.settings.items()},
        edits=base.edits + tuple(edit for point in points for edit in point.edits),
        swept={point.name: point.value for point in points},
    )


def _axis(name: str, given: Any, file: str) -> list[_Point]:
    """A setting with a list of values, or an edit with a list for its scale or set."""
    key = canonical_key(name)
    if isinstance(given, dict) and "table" in given:
        if key or swept_column(name) != name:
            raise refusal(file, f"sweep {name}: a setting or a result has this name. Choose another.")
        action = "scale" if "scale" in given else "set"
        return [
            _Point(name, value, label, {}, (_parse(Edit, given | {action: value}, file, "sweep", name),))
            for label, value in _labelled(name, given.get(action), file)
        ]
    if key is None or key not in Settings.model_fields:
        hint = suggestion(name, Settings.model_fields) or " To sweep data, give an edit with a table."
        raise refusal(file, f"sweep: {shown(name)} is not a setting.{hint}")
    return [_Point(key, value, label, {key: value}, ()) for label, value in _labelled(key, given, file)]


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
        known = (Edit if is_in_edit else _Changes if steps else _StudyFile).model_fields
        hint = " Put it under `settings:`." if canonical_key(key) else suggestion(key, known)
        message = f"{shown(key)} is not a key here.{hint or ' The keys are ' + ', '.join(known) + '.'}"
    elif detail["type"] == "missing":
        message = f"`{steps.pop()}:` is missing."
    elif detail["type"] == "value_error":
        message = f"{detail['ctx']['error']}."
    elif cell := next(
        (key for key in ("where", "column", "scale", "set") if is_in_edit and key in steps), None
    ):
        steps = steps[: steps.index(cell) + 1]
        message = {"where": "give `column: value` or `column: [values]`."}.get(cell, "give a single value.")
    else:
        expected = {
            "list_type": "a list",
            "dict_type": "`key: value` lines",
            "model_type": "`key: value` lines",
        }
        demand = f"Give {expected[detail['type']]}" if detail["type"] in expected else detail["msg"]
        message = f"it is {shown(detail['input'])}. {demand}."
    return f"{', '.join(steps)}: {message}" if steps else message
