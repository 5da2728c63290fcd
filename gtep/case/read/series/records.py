"""Cutting a table down to some of its records, before its values are read."""

from dataclasses import replace

import numpy as np

from gtep.case.read.parse import TableParser


def keep_records(parser: TableParser, records: np.ndarray) -> None:
    """Drop the other records. Messages still name the rows of the file."""
    raw, kept = parser.raw, records.tolist()
    columns = [
        cells[records] if isinstance(cells, np.ndarray) else [cells[at] for at in kept]
        for cells in raw.columns
    ]
    parser.raw = replace(raw, columns=columns, rows=[raw.rows[at] for at in kept])
