"""The rows that an edit's `where` chooses."""

from typing import Any

import numpy as np
import pandas as pd

from gtep.case.edits.edit import Edit
from gtep.case.edits.edit_cells import offer, require_heading, stored_value
from gtep.case.formats.cells import CellError
from gtep.case.problems import shown
from gtep.case.tables.declaration import Table
from gtep.case.vocabulary.headers import Heading
from gtep.case.vocabulary.spelling import respell


class Match:
    """Chooses the rows of one edit. A listed value that none of its tables holds is taken for a slip."""

    def __init__(self, edit: Edit) -> None:
        self._wanted = {key: part if isinstance(part, list) else [part] for key, part in edit.where.items()}
        self._held: set[tuple[str, Any]] = set()
        self._texts: dict[str, list[str]] = {header: [] for header in edit.where}
        self._has_rows = self._has_chosen = False

    def rows(self, rows: pd.DataFrame, table: Table) -> np.ndarray:
        """Those that meet every condition."""
        chosen = np.ones(len(rows), bool)
        for header, values in self._wanted.items() if len(rows) else ():
            heading = require_heading(table, header, rows.columns)
            column = heading.column
            name = "forward_mw" if column.name == "both_ways_mw" else column.name
            if name not in rows:
                raise CellError(f"rows cannot be chosen by {column.header}.")
            meets = np.zeros(len(rows), bool)
            for value in values:
                meets |= self._equal(rows[name], heading, header, value)
            chosen &= meets
        self._has_rows |= len(rows) > 0
        self._has_chosen |= bool(chosen.any())
        return chosen

    def require_found(self) -> None:
        if not self._has_rows:
            raise CellError("it matches nothing, as the table has no rows.")
        for header, values in self._wanted.items():
            for value in values:
                if (header, value) not in self._held:
                    known = list(dict.fromkeys(self._texts[header]))
                    hint = offer(str(value), known) if known else ""
                    raise CellError(f"it matches nothing, as no row has {header} {shown(value)}.{hint}")
        if not self._has_chosen:
            raise CellError("it matches nothing: no row meets all of its conditions at once.")

    def _equal(self, cells: pd.Series, heading: Heading, header: str, value: Any) -> np.ndarray:
        if pd.api.types.is_numeric_dtype(cells):
            equal = np.isclose(cells.to_numpy(float), stored_value(heading, value), rtol=1e-12, atol=0)
        else:
            known = cells.dropna().astype(str).unique().tolist()
            self._texts[header] += known
            equal = cells.astype(str).isin(respell([str(value)], known)).to_numpy()
        if equal.any():
            self._held.add((header, value))
        return equal
