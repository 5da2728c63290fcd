"""The tables that components make of all the operating years together."""

import pandas as pd

from gtep.components.registry import parts
from gtep.lazy_tables import as_tables, unread
from gtep.results.record import Tables
from gtep.results.solved import ResultTables
from gtep.settings import Settings

ONLY_YEAR = {"length_years": 1, "weight": 1.0, "probability": 1.0}
"""Of a case with no planning years or futures"""


def with_whole_tables(tables: Tables, years: pd.DataFrame, settings: Settings) -> Tables:
    """`years` has the weight and probability of each operating year, under the labels that `tables` have."""
    for part in parts(ResultTables):
        tables = tables | part.over_horizon(tables, years, settings)
    return as_tables({name: table for name, table in unread(tables).items() if not name.startswith("_")})
