"""Which settings and inputs of two runs differ, from what each recorded of itself."""

import json
from collections.abc import Iterator
from typing import Any

from gtep.settings import Settings

_DIGEST_SHOWN = 12
Record = dict[tuple[str, str], str]
"""Values as text, by kind and name"""


def settings_record(summary: dict[str, Any]) -> Record:
    """A setting that came after a run's release had its default in that run."""
    settings = Settings.model_validate({}).model_dump(mode="json") | summary["settings"]
    record = {("setting", name): _text(value) for name, value in settings.items()}
    if found := summary.get("alternative"):
        record["alternative", found["type"]] = f"the {found['extreme']} within {100 * found['slack']:g}%"
    return record


def inputs_record(provenance: Any) -> Record | None:
    """None for results that have no provenance.json, as those that were saved from Python."""
    try:
        study = provenance["study"]
        record = {("file", name): sha[:_DIGEST_SHOWN] for name, sha in provenance["inputs"].items()}
        record["version", "gtep"] = provenance["packages"].get("gtep", "")
        for table, rows in study.get("add", {}).items():
            record["added rows", table] = "; ".join(map(_text, rows))
        for edit in study["edits"]:  # Their order matters only within a table.
            for table in [edit["table"]] if isinstance(edit["table"], str) else edit["table"]:
                words = _text({key: value for key, value in edit.items() if key != "table"})
                record["edits", table] = "; ".join(filter(None, [record.get(("edits", table)), words]))
    except (KeyError, TypeError, AttributeError):
        return None
    return record


def differing(reference: Record, own: Record) -> Iterator[dict[str, str]]:
    """What only one of them has is empty in the other."""
    for key in reference | own:
        if reference.get(key) != own.get(key):
            values = {"reference_value": reference.get(key, ""), "value": own.get(key, "")}
            yield {"kind": key[0], "name": key[1]} | values


def _text(value: Any) -> str:
    """Equal values read alike, as 1 and 1.0 do."""
    if isinstance(value, dict):
        parts = (f"{key}: {_text(part)}" for key, part in value.items())
        return "{" + ", ".join(parts) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_text, value)) + "]"
    if isinstance(value, int | float):
        return f"{value:.15g}"
    return value if isinstance(value, str) else json.dumps(value)
