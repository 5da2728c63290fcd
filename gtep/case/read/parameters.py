"""From the single_parameter table to the settings that it gives."""

import math
import re
from collections.abc import Callable
from dataclasses import replace

from gtep.case import schema
from gtep.case.formats.cells import CellError, as_number, as_text, decimal_marks
from gtep.case.formats.raw_table import RawTable
from gtep.case.problems import Problem
from gtep.case.read.setting_values import SHARES, Given, canonical_key, setting_of, tagged_setting
from gtep.case.read.unused import doubt_about, is_remark
from gtep.case.vocabulary.spelling import suggestion
from gtep.case.vocabulary.tags import Scope, Tag, has_rows_by_tag, split_tag
from gtep.settings import Parameters, Settings

_OPTIONAL_PARAMETERS = replace(
    schema.PARAMETERS, columns=tuple(replace(c, default=math.nan) for c in schema.PARAMETERS.columns)
)


def parameters_of(raw: RawTable, scope: Callable[[], Scope], problems: list[Problem]) -> list[Given]:
    """`scope` is called only for a table with rows by year or future."""
    problems += raw.problems
    given: list[Given] = []
    if raw.rows and has_rows_by_tag(raw.headers):
        given, raw = _from_rows_by_tag(raw, scope(), problems)
    if len(raw.rows) != 1:
        message = (
            f"found {len(raw.rows)} rows of values. Give one row of names, and one of values below it; "
            "or add a column Year, and give one row for each year."
        )
        problems.append(Problem("error", message, raw.file))
        return []
    return given + _from_one_row(raw, problems)


def _from_rows_by_tag(raw: RawTable, scope: Scope, problems: list[Problem]) -> tuple[list[Given], RawTable]:
    """The parameters, and a table of the other columns."""
    from gtep.case.read.tagged import TaggedParser  # Other settings are read without loading pandas.

    parser = TaggedParser(_OPTIONAL_PARAMETERS, raw, problems, (), scope)
    file, rows = parser.raw.file, parser.raw.rows
    plain = {column.name: float(parser.values(column)[0]) for column in parser.table.columns}
    given = [Given(key, value, file, rows[0]) for key, value in plain.items() if not math.isnan(value)]
    for record, key, year, future, value in parser.cells_with_tags():
        tag = str(Tag(year, future))
        # A year before the first has been interpolated into the plain value.
        if not year < scope.first_year:
            given.append(
                Given(f"{key} [{tag}]", float(value), file, parser.folded.rows.get((record, tag), rows[0]))
            )
    columns = [parser.raw.columns[at] for at in parser.spare]
    return given, replace(parser.raw, headers=list(parser.spare.values()), columns=columns)


def _from_one_row(raw: RawTable, problems: list[Problem]) -> list[Given]:
    row = raw.rows[0]
    marks = decimal_marks(column[0] for column in raw.columns) or ("." if raw.delimiter == "," else ".,")
    keys = [canonical_key(header) for header in raw.headers]
    # As in any table, a parameter in another unit is not used beside its plain spelling.
    keys = [
        key or (None if (k := setting_of(h)) in keys else k) for key, h in zip(keys, raw.headers, strict=True)
    ]
    absent = [key for key in Parameters.model_fields if key not in keys]
    given = []
    for position, (header, key, (cell,)) in enumerate(zip(raw.headers, keys, raw.columns, strict=True)):
        try:
            if tagged := tagged_setting(header):
                key = tagged[0]
            if key in Parameters.model_fields:
                if (
                    tagged in map(tagged_setting, raw.headers[:position])
                    if tagged
                    else key in keys[:position]
                ):
                    raise CellError("the column appears twice. Keep one.")
                if math.isnan(value := as_number(cell, marks, share=key in SHARES)):
                    message = f"the cell is empty, so {'it is skipped' if tagged else 'the default holds'}."
                    problems.append(Problem("note", message, raw.file, row, header if tagged else key))
                else:
                    has_own_unit = str(cell).strip().endswith("%")
                    unitless = f"{key} [{tagged[1]}]" if tagged else key
                    given.append(Given(unitless if has_own_unit else header, value, raw.file, row))
            elif key in Settings.model_fields:
                raise CellError("this setting belongs in the Settings folder. Move it there.")
            elif (
                key is None
                and not is_remark(header)
                and (
                    hint := suggestion(
                        _stem(header), Parameters.model_fields if split_tag(header) else absent, 0.7
                    )
                )
            ):
                raise CellError(f"this is not a parameter.{hint}")
            elif header and key is None:
                problems.append(Problem("unused", "", raw.file, column=header))
                if as_text(cell) and (doubt := doubt_about(schema.PARAMETERS, header, [cell], ())):
                    problems.append(Problem("warning", doubt.message, raw.file, column=header))
        except CellError as error:
            problems.append(Problem("error", str(error), raw.file, row, header))
    return given


def _stem(header: str) -> str:
    return re.split(r"[(\[]", header)[0]
