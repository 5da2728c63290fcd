"""Results under HOPE's file and column names, for the scripts that read those."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd

from gtep.components.registry import parts
from gtep.results.arrays import hour_weights
from gtep.results.record import NEGLIGIBLE_MW, Tables
from gtep.results.writers.csv_file import write_csv


@dataclass(frozen=True)
class CsvFile:
    stem: str
    table: pd.DataFrame
    hourly: np.ndarray | None = None
    """More columns: one for each hour"""
    sum_header: str = ""
    """Of their weighted sum, if the file has it"""
    hour_prefix: str = ""
    last: Sequence[str] = ()
    """Columns that only today's HOPE has. They go last, so that older scripts find the others in place"""


@dataclass(frozen=True)
class HopeFiles:
    MODULE: ClassVar[str] = "hope_csv"
    files: Callable[[Tables], Iterable[CsvFile]]
    """From the tables of one operating year"""


def write_hope_csv(tables: Tables, folder: Path) -> None:
    hours = [f"t{period}h{hour}" for period, hour in tables["hours"][["period", "hour"]].to_numpy().tolist()]
    for file in (file for part in parts(HopeFiles) for file in part.files(tables)):
        sums = {file.sum_header: file.hourly @ hour_weights(tables)} if file.sum_header else {}
        headers = [] if file.hourly is None else [file.hour_prefix + hour for hour in hours]
        write_csv(file.table.assign(**sums), folder / f"{file.stem}.csv", file.hourly, headers, file.last)


def asset_labels(assets: pd.DataFrame, names: Sequence[str] = ("technology", "zone")) -> pd.DataFrame:
    """The columns that lead a file of generators, storage units or lines."""
    labels = assets[list(names)].rename(columns=str.capitalize)
    labels["EC_Category"] = np.where(assets["is_candidate"], "Candidate", "Existing")
    return labels.assign(New_Build=(assets["built_mw"] > NEGLIGIBLE_MW).astype(int))
