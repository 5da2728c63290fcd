"""CSV files in which users' text stays text, even in a spreadsheet."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

# Text that has its own apostrophes before a formula gets one more, so that reading can tell the two apart.
_FORMULA = re.compile(r"'*([\t\r\n]|\s*[-=+@\uff0b\uff0d\uff1d\uff20])")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]')
_CELLS_AT_ONCE = 500_000
_HOURLY_DECIMALS = 6


def write_csv(
    table: pd.DataFrame,
    path: Path,
    hourly: np.ndarray | None = None,
    hourly_headers: Sequence[str] = (),
    last: Sequence[str] = (),
) -> None:
    """Write `table` as UTF-8, with the same row of `hourly`, if given, before its columns named in `last`.

    Text that a spreadsheet would run as a formula gets a leading apostrophe. Missing values are empty.
    """
    first = [header for header in table.columns if header not in last]
    columns = [_cells(table[header]) for header in (*first, *last)]
    step = max(1, _CELLS_AT_ONCE // max(1, len(columns) + len(hourly_headers)))
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join([*(_text(str(header)) for header in first), *hourly_headers, *last]) + "\n")
        for start in range(0, len(table) if columns else 0, step):
            parts = [cells[start : start + step] for cells in columns]
            if hourly is not None:
                parts.insert(len(first), _joined_rows(hourly[start : start + step]))
            file.write("\n".join(pc.binary_join_element_wise(*parts, ",").to_pylist()) + "\n")


def unescaped(text: str) -> str:
    """A cell's text without the apostrophe that `write_csv` gave it."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _text(value: str) -> str:
    if _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        value = "'" + value
    return '"' + value.replace('"', '""') + '"' if _NEEDS_QUOTES.search(value) else value


def _numbers(values: np.ndarray) -> pa.Array:
    return pa.array(values, from_pandas=True).cast(pa.string()).fill_null("")


def _cells(values: pd.Series) -> pa.Array:
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "biuf":
        return _numbers(values.to_numpy())
    cells = zip(values, values.isna(), strict=True)
    return pa.array(["" if is_missing else _any_cell(value) for value, is_missing in cells], pa.string())


def _any_cell(value: object) -> str:
    return str(value).lower() if isinstance(value, bool | np.bool_) else _text(str(value))


def _joined_rows(values: np.ndarray) -> pa.Array:
    """Format all the numbers in one call: a year has too many columns to take one by one."""
    cells = _numbers(values.round(_HOURLY_DECIMALS).ravel() + 0.0)
    offsets = pa.array(np.arange(len(values) + 1) * values.shape[1], pa.int32())
    return pc.binary_join(pa.ListArray.from_arrays(offsets, cells), ",")
