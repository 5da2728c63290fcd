"""Fill the generated parts of inputs.md and settings.md: `python docs/make_reference.py`."""

import math
import re
import typing
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from gtep.case import schema
from gtep.case.formats import limits
from gtep.case.outage_units import OTHER_UNIT_SIZE_MW
from gtep.case.read.setting_values import IGNORED_KEYS, OLDER_KEYS
from gtep.case.tables.declaration import TIME_COLUMNS
from gtep.case.tables.switches import condition
from gtep.case.vocabulary import technologies
from gtep.case.vocabulary.headers import declared, split_unit
from gtep.components.outages.schema import MOST_UNITS
from gtep.components.storage.inputs import FIRM_CREDIT, FIRM_HOURS
from gtep.settings import MOST_OUTAGE_SAMPLES, Settings

PAGES = [Path(__file__).with_name(name) for name in ("inputs.md", "settings.md")]
_BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_EXISTING = {schema.CASE_TABLES[name][1].name: schema.CASE_TABLES[name][0] for name in schema.ASSET_TABLES}
"""For each table of candidates, that of the existing assets, whose columns are not listed again"""


def filled(page: str) -> str:
    """The page with each generated block as the declarations now have it."""
    blocks = {"tables": tables, "limits": size_limits, "settings": settings, "other_keys": other_keys}
    blocks["types"] = types
    return _BLOCK.sub(lambda match: f"{match[1]}{blocks[match[2]]()}\n{match[3]}", page)


def tables() -> str:
    sections = []
    for table in schema.TABLES:
        need = "Optional."
        if table.required or (table.switch and not table.is_extension):
            need = f"Required when `{table.switch}` is on." if table.switch else "Required."
        facts = [table.meaning, need]
        if table.aliases:
            facts.append(f"May be named {_codes(table.aliases)}.")
        if table.ignored:
            facts.append(f"Accepted and not used: {_codes(table.ignored)}.")
        sections += [f"### {table.name}", " ".join(facts)]
        if table.hourly:
            sections.append(f"It has the [time columns](#time-columns). {table.hourly}")
        own = [column for column in table.columns if column.meaning and column not in TIME_COLUMNS]
        if existing := _EXISTING.get(table.name):
            headers = {column.header for column in own}
            lacking = [column.header for column in existing.columns if column.header not in headers]
            sections.append(
                f"It shares the columns of [{existing.name}](#{existing.name}) "
                f"(except {_codes(lacking)}). Its own are:"
            )
            own = [column for column in own if column not in existing.columns]
        if own:
            sections.append(_columns(own))
    rows = [(_codes([c.header, *c.aliases]), c.meaning) for c in TIME_COLUMNS]
    return "\n\n".join([*sections, "### Time columns", _markdown(("Column", "Meaning"), rows)])


def types() -> str:
    def figure(value: float | None) -> str:
        return "" if value is None else f"{value:g}"

    rows = [
        (
            kind.name,
            ", ".join(kind.words.split()).replace("+", " + "),
            *map(figure, (kind.emission_t_per_mwh, kind.capacity_credit, kind.round_trip_efficiency)),
            "yes" * kind.is_renewable,
            figure(kind.unit_size_mw),
        )
        for kind in (*technologies.GENERATOR_FAMILIES, *technologies.STORAGE_FAMILIES)
    ]
    table = _markdown(
        ("Taken as", "Words", "EF, t/MWh", "CC", "Round trip", "Earns RPS credits", "New unit, MW"), rows
    )
    others = ", ".join(technologies.OTHER_WORDS.split()).replace("+", " + ")
    return (
        f"{table}\n\nThe first row that fits is taken. A Type that names two sources, as `Solar + storage`, "
        f"has no defaults, nor has one with any of: {others}. A storage unit's `CC` is "
        f"{FIRM_CREDIT:g} from {FIRM_HOURS} hours of duration, "
        "and in proportion below that. A new unit's size is used when [outages are sampled](reliability.md), "
        f"if a candidate gives none. For any other Type it is {OTHER_UNIT_SIZE_MW:g} MW."
    )


def size_limits() -> str:
    rows = [
        ("Size of a CSV file", f"{limits.TABLE_BYTES // limits.MEGABYTE:,} MB"),
        ("Rows of a table", f"{limits.TABLE_ROWS:,}"),
        ("Columns of a table", f"{limits.TABLE_COLUMNS:,}"),
        ("Cells of a CSV file", f"{limits.TABLE_CELLS:,}"),
        ("Rows of text above a header", f"{limits.ROWS_ABOVE_HEADER}"),
        ("Size of a workbook, unpacked", f"{limits.WORKBOOK_UNPACKED_BYTES // limits.MEGABYTE:,} MB"),
        ("Cells of a sheet, from A1 to its last row and column", f"{limits.SHEET_CELLS:,}"),
        *((f"Rows of `{t.name}`", f"{t.most_rows:,}") for t in schema.TABLES if t.most_rows < math.inf),
        ("Units in one row, for sampled outages", f"{MOST_UNITS:,}"),
        ("Sampled years for each planning year and future", f"{MOST_OUTAGE_SAMPLES:,}"),
        ("Planning years", f"{limits.PLANNING_YEARS}"),
        ("Futures times planning years", f"{limits.OPERATING_YEARS:,}"),
        ("Size of a YAML file", f"{limits.YAML_BYTES // limits.MEGABYTE:,} MB"),
        ("Levels of nesting in YAML", f"{limits.YAML_DEPTH}"),
        ("Values in YAML, with aliases written out", f"{limits.YAML_VALUES:,}"),
    ]
    return _markdown(("What", "Limit"), rows)


def settings() -> str:
    sections = []
    groups = [group for group in Settings.__bases__ if issubclass(group, BaseModel)]
    for group in groups:
        bounds = group.model_json_schema()["properties"]
        rows = [
            (
                f"`{key}`",
                field.description or "",
                _values(field.annotation, bounds[key]),
                _yaml(field.default),
            )
            for key, field in group.model_fields.items()
        ]
        sections += [
            f"### {group.__doc__}".rstrip("."),
            _markdown(("Key", "Meaning", "Values", "Default"), rows),
        ]
    return "\n\n".join(sections)


def other_keys() -> str:
    older = _markdown(("Older key", "Read as"), [(f"`{old}`", f"`{new}`") for old, new in OLDER_KEYS.items()])
    return f"{older}\n\nThese keys are accepted and ignored: {_codes(IGNORED_KEYS)}."


def _columns(columns: Iterable[schema.Column]) -> str:
    rows = []
    for column in columns:
        values = {"text": "text", "zone": "a Zone_id", "flag": "flag"}.get(column.kind, column.allowed)
        if column.kind == "share":
            values = f"share, {values}"
        if column.default is None:
            default = "required, or the overnight cost" if column.instead else "required"
            default += f", or a column in `{column.or_series}`" if column.or_series else ""
        elif column.assumed:
            default = column.assumed
        elif isinstance(column.default, str) or math.isnan(column.default):
            default = "none"
        else:
            default = f"{column.default:g}"
        unit = column.unit if declared(column, column.header).factor == 1 else split_unit(column.header)[1]
        meaning = column.meaning
        if column.is_extension and column.switch not in ("", "inv_dcs_bin"):
            meaning += f". Used {condition(column.switch)}"
        rows.append((_codes([column.header, *column.aliases]), meaning, unit, values, default))
    return _markdown(("Column", "Meaning", "Unit", "Values", "Default"), rows)


def _values(kind: Any, json_schema: dict[str, Any]) -> str:
    origin, options = typing.get_origin(kind), typing.get_args(kind)
    if origin is Literal:
        return _codes(options)
    if origin is tuple:
        return "list" if options[0] is str else f"list of {_values(options[0], {})}"
    if origin is dict:
        return "mapping"
    number = json_schema.get("anyOf", [json_schema])[0]
    if number["type"] == "string":
        return "text"
    bounds = " and ".join(f"{sign} {number[name]:,.10g}" for name, sign in _BOUNDS.items() if name in number)
    return f"{'whole ' if number['type'] == 'integer' else ''}number {bounds}"


def _yaml(value: Any) -> str:
    if value is None:
        return "unset"
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    if isinstance(value, tuple):
        text = f"[{', '.join(value)}]"
    elif isinstance(value, dict):
        text = str({key: list(part) for key, part in value.items()})
    return f"`{text}`"


def _codes(names: Iterable[object]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(filled(path.read_text(encoding="utf-8")), encoding="utf-8")
