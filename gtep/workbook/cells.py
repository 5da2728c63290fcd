"""A table as the cells of a worksheet. Text is always written as text, whatever it looks like."""

import math
import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gtep.workbook.content import Sheet
from gtep.workbook.headers import header_of, number_format, unit_of

INK = "#1c2733"
_LONGEST_TEXT = 32_767
"""Excel's limit for a cell"""
_NARROWEST, _WIDEST, _WIDEST_ALONE, _PAGE_WIDTH = 9, 70, 100, 210
"""In characters. A wider table is printed on several pages across."""
_LINE_PT, _TALLEST_PT, _LONGEST_SHOWN = 15, 409, 4000
RULE = {"bottom": 1, "bottom_color": "#dde2e7", "valign": "top"}
_NO_LIMIT = 1e13
"""Budgets and penalties this large stand for no limit, and would set the width of their column."""
_LEADING = ("scenario", "year", "future", "kind")
"""Columns that come before the one that names a row"""


class Styles:
    """A workbook's formats, each made once."""

    def __init__(self, book: Any) -> None:
        self._book, self._formats = book, dict[tuple, Any]()

    def of(self, **properties: Any) -> Any:
        if (key := tuple(properties.items())) not in self._formats:
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]

    def text(self, wraps: bool = False, follows_number: bool = False) -> Any:
        """The quote prefix keeps it text when someone edits the cell."""
        return self.of(quote_prefix=True, text_wrap=wraps, align="left", indent=int(follows_number), **RULE)

    def number(self, code: str) -> Any:
        return self.of(num_format=code, align="right", **RULE)

    def header(self, is_number: bool, follows_number: bool = False) -> Any:
        look = {"bold": True, "font_color": "white", "bg_color": INK, "text_wrap": True, "valign": "top"}
        look |= {"right": 1, "right_color": "#66717e"}
        return self.of(
            **look, align="right" if is_number else "left", indent=int(follows_number and not is_number)
        )


@dataclass(frozen=True)
class _Column:
    values: list[Any]
    """None for an empty cell"""
    write: Callable[[int, int, Any], object]
    width: int
    is_number: bool
    has_breaks: bool = False


def write_table(page: Any, sheet: Sheet, styles: Styles) -> None:
    """The header is the first row, so that the sheet can be sorted, filtered and read by programs."""
    table, columns = sheet.table, list[_Column]()
    headers = sheet.headers or [header_of(str(name)) for name in table]
    for number, name in enumerate(table):
        values = table.iloc[:, number]
        if (
            not sheet.chart
            and "unit" in table
            and not unit_of(name)
            and _has_numbers(values)
            and name != "year"
        ):
            columns.append(_of_mixed_units(page, values, table["unit"], styles))
        elif values.dtype.kind in "iuf":
            unit = sheet.chart.unit if sheet.chart and number >= sheet.chart.label_count else unit_of(name)
            columns.append(_of_numbers(page, values, str(name), unit, styles))
        else:
            columns.append(
                _of_text(page, values, styles, follows_number=bool(columns) and columns[-1].is_number)
            )

    widths = [_width(header, column) for header, column in zip(headers, columns, strict=True)]
    if len(columns) <= 2:
        widths[-1] = max(widths[-1], min(columns[-1].width, _WIDEST_ALONE))
    fit_row(page, 0, zip(headers, widths, strict=True), spare_lines=1)  # For the buttons of the filter
    for number, (header, column) in enumerate(zip(headers, columns, strict=True)):
        page.set_column(number, number, widths[number])
        follows_number = number > 0 and columns[number - 1].is_number
        write_text(page, 0, number, header, styles.header(column.is_number, follows_number))
    writers, blank = [column.write for column in columns], styles.of(**RULE)
    wrapped = [
        number for number, column in enumerate(columns) if column.width > widths[number] or column.has_breaks
    ]
    for row, values in enumerate(zip(*(column.values for column in columns), strict=True), start=1):
        if wrapped:
            fit_row(page, row, [(str(values[number] or ""), widths[number]) for number in wrapped])
        for number, value in enumerate(values):
            if value is None:
                page.write_blank(row, number, None, blank)
            else:
                writers[number](row, number, value)

    naming = next((number + 1 for number, name in enumerate(table) if name not in _LEADING), 1)
    naming = (
        sheet.chart.label_count if sheet.chart else naming - (naming > 1 and columns[naming - 1].is_number)
    )
    naming = naming if sum(widths[:naming]) <= _WIDEST else 0
    page.freeze_panes(1, naming)
    page.autofilter(0, 0, len(table), len(columns) - 1)
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    page.repeat_rows(0)
    if naming:
        page.repeat_columns(0, naming - 1)
    set_up_printing(page, pages_across=math.ceil(sum(widths) / _PAGE_WIDTH), basis=sheet.basis)


def fit_row(page: Any, row: int, cells: Iterable[tuple[str, int]], spare_lines: int = 0) -> None:
    """To these texts in columns of these widths. LibreOffice does not fit wrapped text by itself."""
    lines = max(
        sum(len(textwrap.wrap(part, width - 1)) or 1 for part in text[:_LONGEST_SHOWN].split("\n"))
        for text, width in cells
    )
    if lines + spare_lines > 1:
        page.set_row(row, min(_LINE_PT * (lines + spare_lines) + 2, _TALLEST_PT))


def set_up_printing(page: Any, pages_across: int, basis: str = "") -> None:
    page.set_landscape()
    page.fit_to_pages(pages_across, 0)
    page.set_margins(left=0.5, right=0.5)
    page.set_header(f"&L&B&A&R{basis}")
    page.set_footer("&CPage &P of &N")


def write_text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    text = storable(text)
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup.
        page.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    elif text:
        page.write_string(row, column, text, style)
    else:
        page.write_blank(row, column, None, style)


def storable(text: str) -> str:
    """What a cell can hold of it."""
    if not text.isascii():
        text = text.encode("utf-8", "replace").decode()
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"


def _has_numbers(values: pd.Series) -> bool:
    return values.dtype.kind == "f" or (values.dtype == object and values.map(_is_number).any())


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _cells(values: pd.Series) -> list[Any]:
    return values.astype(object).where(values.notna(), None).tolist()


def _of_numbers(page: Any, values: pd.Series, name: str, unit: str, styles: Styles) -> _Column:
    numbers = values.to_numpy(float, na_value=np.nan)
    usual = numbers[np.abs(numbers) < _NO_LIMIT]
    largest = float(np.abs(usual).max(initial=0))
    style = styles.number(code := number_format(name, unit, largest, is_whole=bool((usual % 1 == 0).all())))
    # Less than this is a solver's rounding, and with a minus sign it would show as -0.
    shown = values.mask(np.abs(numbers) < 1e-6, 0) if unit not in ("", "%") else values

    def write(row: int, column: int, value: float) -> None:
        if abs(value) < _NO_LIMIT:
            page.write_number(row, column, value, style)
        else:
            _write_any(page, row, column, value, "", styles)

    width = len(f"{largest * (100 if unit == '%' else 1):,.0f}") + len(code.partition(".")[2]) + 3
    is_usual = len(usual) == values.count()
    write_usual = partial(page.write_number, cell_format=style)
    return _Column(_cells(shown), write_usual if is_usual else write, width, is_number=True)


def _of_mixed_units(page: Any, values: pd.Series, units: pd.Series, styles: Styles) -> _Column:
    """A column whose rows each say their unit."""
    own_units = units.fillna("").replace("share", "%").tolist()
    cells = _cells(values)
    width = max(
        (len(f"{cell:,.2f}" if _is_number(cell) and abs(cell) < _NO_LIMIT else str(cell)) for cell in cells),
        default=0,
    )

    def write(row: int, column: int, value: Any) -> None:
        _write_any(page, row, column, value, own_units[row - 1], styles)

    return _Column(cells, write, width + 1, is_number=True)


def _write_any(page: Any, row: int, column: int, value: Any, unit: str, styles: Styles) -> None:
    if not _is_number(value):
        write_text(page, row, column, str(value), styles.number("@"))
    elif math.isinf(value):
        write_text(page, row, column, "-∞" if value < 0 else "∞", styles.number("@"))
    else:
        code = number_format("", unit, abs(value), value % 1 == 0) if abs(value) < _NO_LIMIT else "0.0E+00"
        page.write_number(row, column, value, styles.number(code))


def _of_text(page: Any, values: pd.Series, styles: Styles, follows_number: bool) -> _Column:
    if pd.api.types.infer_dtype(values, skipna=True) == "boolean":
        cells = [None if value is None else "Yes" if value else "No" for value in _cells(values)]
    else:
        cells = [None if value is None else str(value) for value in _cells(values)]
    distinct = {cell for cell in cells if cell}
    width = round(1.05 * max(map(len, distinct), default=0)) + 2 + follows_number
    has_breaks = any("\n" in cell for cell in distinct)
    style = styles.text(width > _WIDEST or has_breaks, follows_number)
    write = partial(write_text, page, style=style)
    if all(storable(cell) == cell and not cell.startswith("<r>") for cell in distinct):
        write = partial(page.write_string, cell_format=style)  # The same, and quicker.
    return _Column([cell or None for cell in cells], write, width, False, has_breaks)


def _width(header: str, column: _Column) -> int:
    """The header takes up to three lines."""
    of_header = max(*map(len, header.split() or [""]), len(header) // 3 + 2) + 3
    return min(max(column.width, of_header, _NARROWEST), _WIDEST)
