"""A table of text, ready for the page to escape and show."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gtep.report.drawing.colours import colour_of
from gtep.report.drawing.numbers import MISSING, number, unit_for
from gtep.results.record import NEGLIGIBLE_MW

_MOST_ROWS = 2000
_LEAST_AMOUNT = 0.05


@dataclass(frozen=True)
class Table:
    headers: list[str]
    is_numeric: list[bool]
    rows: list[list[str]]
    swatches: list[str]
    """The colour of each row's technology, if the table has that column"""
    left_out: int

    def __bool__(self) -> bool:
        return bool(self.rows)


def make_table(
    columns: Mapping[str, object], decimals: Mapping[str, int] | None = None, figures: tuple[str, ...] = ()
) -> Table:
    """From columns under their headers. `figures` names columns of text that align like numbers."""
    whole = pd.DataFrame(columns)
    frame = whole.head(_MOST_ROWS)
    is_numeric = [dtype.kind in "iuf" for dtype in frame.dtypes]
    cells = [
        _numbers(values.to_numpy(float, na_value=np.nan), (decimals or {}).get(str(header)))
        if numeric
        else [MISSING if pd.isna(value) else str(value) for value in values.tolist()]
        for (header, values), numeric in zip(frame.items(), is_numeric, strict=True)
    ]
    return Table(
        headers=list(columns),
        is_numeric=[
            numeric or header in figures for header, numeric in zip(columns, is_numeric, strict=True)
        ],
        rows=[list(row) for row in zip(*cells, strict=True)],
        swatches=[colour_of(str(name)) for name in frame.get("Technology", ())],
        left_out=len(whole) - len(frame),
    )


def text_columns(rows: pd.DataFrame, *names: str) -> dict[str, pd.Series]:
    """Those of these columns that `rows` has, each headed by its name."""
    return {name.capitalize(): rows[name].astype("str") for name in names if name in rows}


def met_or_missed(shortfall: pd.Series, applies: pd.Series | bool = True) -> pd.Series:
    return (shortfall > NEGLIGIBLE_MW).map({True: "Missed", False: "Met"}).where(shortfall.notna() & applies)


def amount_columns(amounts: Mapping[str, tuple[pd.Series, str]]) -> dict[str, pd.Series]:
    """Each in a unit that suits its size, which its header names. Empty ones are left out."""
    columns = {}
    for title, (values, base) in amounts.items():
        if values.abs().max() > _LEAST_AMOUNT:
            divisor, unit = unit_for(values, base)
            columns[f"{title} ({unit})"] = values / divisor
    return columns


def _numbers(values: np.ndarray, decimals: int | None) -> list[str]:
    """One number of decimals for the column, so that its digits line up."""
    if decimals is not None:
        return [number(value, decimals) for value in values.tolist()]
    sizes = np.abs(values[~np.isnan(values)])
    largest = sizes.max(initial=0)
    decimals = 0 if (sizes == sizes.round()).all() or largest >= 1000 else 1 if largest >= 10 else 2
    # What is too small for the column's decimals must still not read as nothing.
    return [
        number(value, None if 5e-3 < abs(value) <= 0.5 / 10**decimals else decimals)
        for value in values.tolist()
    ]
