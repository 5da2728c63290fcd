"""What a study file may hold. `gtep init` writes this as a JSON Schema, for editors."""

from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

from gtep.case.edits.edit import Edit, Rows
from gtep.settings import Settings


class Changes(BaseModel):
    """What a study or one of its scenarios lays over a case."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, use_attribute_docstrings=True)

    case: str | None = None
    """The case's folder, from this file's."""
    settings: dict[str, Any] = {}
    """Over the case's own."""
    add: Rows = {}
    """For each table, rows to add, as `header: value`."""
    edits: list[Edit] = []
    """Changes to rows, in order, after any are added."""
    constraints: str | None = None
    """A Python file that defines add_constraints(model, case)."""
    constraints_inputs: list[str] = []
    """The files that it opens or imports, so that a change to one is noticed."""

    @model_validator(mode="before")
    @classmethod
    def _empty_means_default(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return {} if given is None else given
        return {key: part for key, part in given.items() if part is not None or key not in cls.model_fields}


class StudyFile(Changes):
    """A gtep study."""

    scenarios: dict[str, Changes] = {}
    """By name. Each comes after the study's own changes."""
    sweep: dict[str, Any] = {}
    """A setting or `case` with a list of values, or a named edit with a list for its scale or set."""
    reference: str | None = None
    """A scenario's name. The others are also shown as differences from it."""


def json_schema() -> dict[str, Any]:
    """Settings are offered and described, but take any value, as gtep reads them in many spellings."""
    schema = StudyFile.model_json_schema()
    models, edit = (schema, schema["$defs"]["Changes"]), schema["$defs"]["Edit"]
    settings = {
        key: {"description": field["description"], "examples": field.get("enum", [field["default"]])}
        for key, field in Settings.model_json_schema()["properties"].items()
    }
    values = {"type": "array", "minItems": 1}
    swept_edit = edit | {"properties": edit["properties"] | {"scale": values, "set": values}}
    schema["properties"]["sweep"]["additionalProperties"] = {"anyOf": [values, swept_edit]}
    for model in models:
        model["properties"]["settings"]["properties"] = settings
        for part in (model, *model["properties"].values()):  # An empty key means its default.
            if "type" in part:
                part["type"] = [part["type"], "null"]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | schema
