"""Editing ramps in the other terms that a file may give them in."""

from contextlib import suppress

import numpy as np

from gtep.case.case import Case
from gtep.case.edits.edit_cells import find_column
from gtep.case.edits.editing_part import Editing
from gtep.case.tables.declaration import Table
from gtep.case.vocabulary.headers import Heading, UnitError, resolve_header
from gtep.components.generators.other_terms import RAMPS


def _ramp_headings(case: Case, table: Table, header: str) -> list[Heading]:
    if table.field != "generators" or find_column(table, header):
        return []
    with suppress(UnitError):  # The usual edit explains it.
        if given := resolve_header(RAMPS, header):
            capacity_mw = case.generators["capacity_mw"].to_numpy(float)
            whole = np.where(capacity_mw > 0, capacity_mw, np.nan) if given.column.unit else None
            return [given._replace(column=ramp, whole=whole) for ramp in RAMPS[given.column]]
    return []


PART = Editing(headings=_ramp_headings)
