"""Native charts, which read their sheets' cells and so follow any edit of them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from gtep.workbook.cells import INK, set_up_printing, storable
from gtep.workbook.content import Chart, Sheet

_WIDTH_PX, _HEIGHT_PX, _ROW_PX = 960, 600, 20
_BARS_IN_WIDTH = 40
_GRID = {"color": "#dde2e7"}
_SCALES = {9: "billions", 6: "millions"}


def draw_charts(book: Any, page: Any, sheets: Mapping[str, Sheet]) -> None:
    """One under another, and one to a printed page."""
    rows = _HEIGHT_PX // _ROW_PX + 1
    for number, (name, sheet) in enumerate(sheets.items()):
        assert sheet.chart
        page.insert_chart(
            number * rows, 0, _chart(book, name, sheet, sheet.chart), {"description": sheet.description}
        )
    page.hide_gridlines(2)
    page.set_h_pagebreaks([number * rows for number in range(1, len(sheets))])
    set_up_printing(page, pages_across=1)


def _chart(book: Any, name: str, sheet: Sheet, own: Chart) -> Any:
    table, first = sheet.table, own.label_count
    chart = book.add_chart({"type": "column", "subtype": "stacked"})
    labels = [[storable(str(label)) for label in table.iloc[:, column]] for column in range(first)]
    for column, colour in enumerate(own.colours, start=first):
        # The data are copies of the cells, for viewers that do not read those.
        chart.add_series(
            {
                "name": [name, 0, column],
                "name_data": [storable((sheet.headers or table.columns)[column])],
                "categories": [name, 1, 0, len(table), first - 1],
                "categories_data": labels if first > 1 else labels[0],
                "values": [name, 1, column, len(table), column],
                "values_data": table.iloc[:, column].tolist(),
                "fill": {"color": colour},
                "gap": 60 if len(table) > 2 else 250,
            }
        )
    font = {"color": INK, "size": 10}
    chart.set_title(
        {
            "name": sheet.title + f" ({sheet.basis.lower()})" * bool(sheet.basis),
            "name_font": font | {"size": 14},
        }
    )
    chart.set_x_axis({"num_font": font, "label_position": "low", "line": _GRID, "text_axis": True})
    chart.set_y_axis(
        {
            "num_font": font,
            "name_font": font | {"bold": False},
            "line": {"none": True},
            "major_gridlines": {"visible": True, "line": _GRID},
        }
        | _scale(table.iloc[:, first : first + len(own.colours)], own.unit)
    )
    chart.set_legend({"font": font})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": _WIDTH_PX * min(max(len(table) / _BARS_IN_WIDTH, 1), 8), "height": _HEIGHT_PX})
    return chart


def _scale(amounts: pd.DataFrame, unit: str) -> dict[str, str]:
    """Each comma at the end of a number format divides by a thousand."""
    tallest = amounts.abs().sum(axis=1).max()
    for power, word in _SCALES.items():
        if tallest >= 2 * 10**power:
            digits = "#,##0" if tallest >= 20 * 10**power else "0.0"
            return {"name": f"{unit}, {word}", "num_format": digits + "," * (power // 3)}
    return {"name": unit, "num_format": "#,##0" if tallest >= 10 else "0.0#"}
