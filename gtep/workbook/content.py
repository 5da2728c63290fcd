"""What a workbook is made of."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True)
class Chart:
    """Stacked columns of a sheet's numbers: one for each row, named by its first `label_count` cells."""

    unit: str
    colours: Sequence[str]
    """Of the columns that follow the labels. Any further ones, such as a total, are not drawn"""
    label_count: int = 1


@dataclass(frozen=True)
class Sheet:
    title: str
    table: pd.DataFrame
    description: str = ""
    basis: str = ""
    """Which hours its figures are for"""
    suffix: str = ""
    """Ends its name, to tell it from another of the same title"""
    headers: Sequence[str] | None = None
    """Unless they follow from the names of the columns"""
    chart: Chart | None = None


@dataclass(frozen=True)
class Content:
    title: str
    sheets: list[Sheet]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """Notes that whoever asked for the workbook is told at once"""
