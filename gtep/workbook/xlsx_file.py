"""Write a workbook with XlsxWriter: a sheet of contents, one of charts, and one for each table."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import quote_sheetname

from gtep.workbook.cells import INK, RULE, Styles, fit_row, set_up_printing, write_table, write_text
from gtep.workbook.charts import draw_charts
from gtep.workbook.content import Content, Sheet

MOST_ROWS = 1_048_575
"""Excel's limit, less the header. A longer table goes on in further sheets."""
_MOST_CELLS_IN_MEMORY = 1_000_000
"""More are written row by row, which is slower."""
_LONGEST_NAME = 31
_NOT_IN_NAMES = re.compile(r"[\[\]:*?/\\'\x00-\x1f]")
_CONTENTS, _CHARTS = "Contents", "Charts"
_WIDTHS = (32, 82, 24, 10)


def write_xlsx(content: Content, path: Path, created: datetime) -> None:
    """Scratch files go beside `path`. The same content and date give the same bytes."""
    sheets = _named(part for sheet in content.sheets if len(sheet.table) for part in _within_limit(sheet))
    is_large = sum(sheet.table.size for sheet in sheets.values()) > _MOST_CELLS_IN_MEMORY
    book = Workbook(path, {"constant_memory": is_large, "tmpdir": str(path.parent), "use_zip64": True})
    book.set_properties({"created": created})
    styles, contents = Styles(book), book.add_worksheet(_CONTENTS)
    listed = [(name, sheet.description, sheet.basis, len(sheet.table)) for name, sheet in sheets.items()]
    charted = {name: sheet for name, sheet in sheets.items() if sheet.chart}
    for number, (name, sheet) in enumerate(sheets.items()):
        if name == next(iter(charted), None):
            draw_charts(book, book.add_worksheet(_CHARTS), charted)
            listed.insert(number, (_CHARTS, "The next sheets as charts.", sheet.basis, 0))
        write_table(book.add_worksheet(name), sheet, styles)
    _write_contents(contents, content, listed, styles)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None  # The OSError, as for any other file.


def _within_limit(sheet: Sheet) -> Iterator[Sheet]:
    for start in range(0, len(sheet.table), MOST_ROWS):
        yield replace(sheet, table=sheet.table.iloc[start : start + MOST_ROWS])


def _named(sheets: Iterable[Sheet]) -> dict[str, Sheet]:
    """Excel wants short names that differ in more than case, and keeps "History" for itself."""
    named: dict[str, Sheet] = {}
    taken = {name.casefold() for name in (_CONTENTS, _CHARTS, "History")}
    for sheet in sheets:
        stem = _NOT_IN_NAMES.sub(" ", sheet.title).strip() or "Table"
        endings = (sheet.suffix + f" {number}" * (number > 1) for number in range(1, len(taken) + 2))
        names = (stem[: _LONGEST_NAME - len(ending)].rstrip() + ending for ending in endings)
        name = next(name for name in names if name.casefold() not in taken)
        named[name] = sheet
        taken.add(name.casefold())
    return named


def _write_contents(
    page: Any, content: Content, listed: list[tuple[str, str, str, int]], styles: Styles
) -> None:
    for column, width in enumerate(_WIDTHS):
        page.set_column(column, column, width)
    page.hide_gridlines(2)
    set_up_printing(page, pages_across=1)
    write_text(page, 0, 0, content.title, styles.of(bold=True, font_size=16, font_color=INK))
    empty = pd.unique(pd.Series([sheet.title for sheet in content.sheets if not len(sheet.table)]))
    notes = [
        *content.notes,
        *([f"These tables have no rows, and so no sheet: {', '.join(empty)}."] * bool(len(empty))),
    ]
    plain = styles.of(text_wrap=True, valign="top")
    for row, note in enumerate(notes, start=1):
        fit_row(page, row, [(note, sum(_WIDTHS))])
        page.merge_range(row, 0, row, 3, "", plain)
        write_text(page, row, 0, note, plain)

    first = len(notes) + 2
    for column, header in enumerate(("Sheet", "What it holds", "Figures are for", "Rows")):
        write_text(page, first, column, header, styles.header(is_number=header == "Rows"))
    link = styles.of(font_color="#1f66b3", underline=1, **RULE)
    for row, (name, description, basis, count) in enumerate(listed, start=first + 1):
        fit_row(page, row, [(description, _WIDTHS[1])])
        page.write_url(row, 0, f"internal:{quote_sheetname(name)}!A1", link, name)
        write_text(page, row, 1, description, styles.text(wraps=True))
        write_text(page, row, 2, basis, styles.text())
        page.write(row, 3, count or None, styles.number("#,##0"))
