"""A table as it was saved: headers and cells, with no meaning given to them yet."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from gtep.case.formats import limits
from gtep.case.formats.cells import as_text
from gtep.case.problems import Problem, counted, refusal, shown, some
from gtep.case.vocabulary.spelling import header_key
from gtep.case.vocabulary.units import parse_unit


@dataclass
class RawTable:
    """Columns of cells. A column is a sequence of texts and floats, or an array of floats."""

    file: str
    headers: list[str]
    columns: list[Any]
    rows: Sequence[int]
    """The row of the file that each record came from"""
    delimiter: str = ""
    """Empty unless the table was text"""
    problems: list[Problem] = field(default_factory=list)
    cell_rows: dict[int, Sequence[int]] = field(default_factory=dict)
    """By position, the rows of a column whose cells came from others than `rows`"""


def header_score(cells: Iterable[Any], known: Collection[str]) -> int:
    """How many of the known header keys a row holds, in whatever unit."""
    keys = {header_key(cell) for cell in cells if isinstance(cell, str)}
    return sum(key in known or re.split(r"[(\[]", key)[0] in known for key in keys)


def check_size(file: str, rows: int, columns: int, most_cells: int = limits.TABLE_CELLS) -> None:
    """Refuse a table past the limits."""
    for count, most, what in (
        (rows, limits.TABLE_ROWS, "rows"),
        (columns, limits.TABLE_COLUMNS, "columns"),
        (rows * columns, most_cells, "cells"),
    ):
        if count > most:
            raise refusal(
                file, f"the table is too large: it has {count:,} {what}, and the limit is {most:,}."
            )


def from_rows(
    file: str, numbered: Iterable[tuple[int, Sequence[Any]]], known: Collection[str], delimiter: str = ""
) -> RawTable:
    """Find the header among numbered rows of cells, and keep what is below it."""
    filled = [(number, cells) for number, cells in numbered if not is_blank(cells)]
    if not filled:
        return RawTable(file, [], [], [], delimiter)
    scores = [header_score(cells, known) for _, cells in filled[: limits.ROWS_ABOVE_HEADER + 1]]
    if not max(scores):
        found = some(shown(cell) for cell in filled[0][1] if cell != "")
        message = f"found none of this table's headers, but {found}. Put the column names above the values."
        raise refusal(file, message, filled[0][0])
    top = scores.index(max(scores))
    headers = [as_text(cell) for cell in filled[top][1]]
    while not headers[-1]:
        headers.pop()
    width = len(headers)
    table = RawTable(file, headers, [], [], delimiter)
    if top:
        table.problems.append(Problem("note", f"skipped {counted(top, 'row')} above the header.", file))

    rows, records = [], []
    for number, cells in _without_units_or_totals(filled[top + 1 :], table):
        if len(cells) != width and (fault := _misfit(cells, width, delimiter)):
            table.problems.append(Problem("error", fault, file, number))
            cells = [*cells, *[""] * (width - len(cells))]
        rows.append(number)
        records.append(cells)
    table.rows = rows
    table.columns = list(zip(*records, strict=False))[:width] if records else [() for _ in headers]
    return table


def is_blank(cells: Sequence[Any]) -> bool:
    """Whether a row is empty, or holds only a `# comment`."""
    for position, cell in enumerate(cells):
        if text := as_text(cell):
            return text.startswith(("#", "```")) and not any(map(as_text, cells[position + 1 :]))
    return True


def _without_units_or_totals(
    body: list[tuple[int, Sequence[Any]]], table: RawTable
) -> list[tuple[int, Sequence[Any]]]:
    """Report such a row once, by what it is, rather than cell by cell."""
    if len(body) > 1 and _is_text_above_numbers(body[0][1], [cells for _, cells in body[1:4]]):
        message = "the row holds no number. If it gives units or more headers, delete it."
        table.problems.append(Problem("error", message, table.file, body[0][0]))
        body = body[1:]
    if len(body) > 1:
        number, last = body[-1]
        at, label = next((at, as_text(cell)) for at, cell in enumerate(last) if as_text(cell))
        is_total = re.fullmatch(r"(grand )?(totals?|sum):?", label.casefold())
        if is_total and not any(last[at] in cells for _, cells in body[:-1]):
            table.problems.append(Problem("error", "this is a row of totals. Delete it.", table.file, number))
            body = body[:-1]
    return body


def _is_text_above_numbers(first: Sequence[Any], below: list[Sequence[Any]]) -> bool:
    def is_number(cell: Any) -> bool:
        return re.match(r"\W*\d", as_text(cell)) is not None

    columns = zip(first, *below, strict=False)
    texts = [as_text(top) for top, *cells in columns if as_text(top) and all(map(is_number, cells))]
    # One text that is no unit is more likely a faulty cell, and is reported as that.
    is_units = len(texts) > 1 or any(parse_unit(text.strip("()[]")) for text in texts)
    return is_units and not any(map(is_number, first))


def _misfit(cells: Sequence[Any], width: int, delimiter: str) -> str | None:
    if len(cells) < width:
        return (
            f"the row has {counted(len(cells), 'cell')} and the header has {width}. "
            "Give every column a cell, even an empty one, or delete the row."
        )
    # In a sheet, a remark beside the table moves nothing. In text, it may be half of a split value.
    if delimiter and (beyond := [cell for cell in cells[width:] if cell.strip()]):
        return (
            f"{shown(beyond[0])} lies beyond the last of {counted(width, 'header')}. "
            f"Put quotes around any value that holds {delimiter!r}, or give the column a header."
        )
    return None
