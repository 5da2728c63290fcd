"""Filling in what a table of generators or storage leaves out, and saying what was assumed."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from gtep.case.problems import counted, shown, some
from gtep.case.read.parse import TableParser
from gtep.case.vocabulary.technologies import GENERATOR_FAMILIES, STORAGE_FAMILIES, Family, family


class Assumptions:
    def __init__(self, parser: TableParser, of_storage: bool) -> None:
        self._parser, self._of_storage = parser, of_storage
        self.frame = parser.frame()
        self._types = self.frame["technology"].to_numpy(object)
        self._by_type: dict[str, list[str]] = {}
        self._for_all: list[str] = []
        for column in parser.table.columns:
            empty = self.frame[column.name].isna()
            if column.assumed and pd.notna(column.default) and empty.any():
                self.frame[column.name] = self.frame[column.name].fillna(column.default)
                rows = "" if empty.all() else f" (in {counted(int(empty.sum()), 'empty cell')})"
                self._for_all.append(f"{column.header} {column.default:g}{rows}")

    def typical(self, value: Callable[[Family], float | None]) -> np.ndarray:
        """For each row, a value of its Type's family. NaN where there is none."""
        families = (family(technology, self._of_storage) for technology in self._types)
        return np.array([value(kind) if kind else None for kind in families], dtype=float)

    def fill(self, name: str, defaults: np.ndarray) -> None:
        """Put these in the column's empty cells. A Type that needs one and has none is an error."""
        column, empty = self._parser.table.column(name), self.frame[name].isna().to_numpy()
        if not empty.any():
            return
        self.frame[name] = np.where(empty, defaults, self.frame[name])
        was_faulted = self._parser.has_error(column)
        for technology in dict.fromkeys(self._types[empty]):
            records = np.flatnonzero(empty & (self._types == technology))
            values = defaults[records].astype(float)
            if not np.isnan(values).any():
                span = " to ".join(dict.fromkeys(f"{value:.3g}" for value in (values.min(), values.max())))
                self._by_type.setdefault(technology, []).append(f"{column.header} {span}")
            elif technology and not was_faulted:
                message = f"there is no value, and no default for the Type {shown(technology)}. Give one"
                if not family(technology, self._of_storage):
                    known = [k for k in GENERATOR_FAMILIES if k.emission_t_per_mwh is not None]
                    known = list(STORAGE_FAMILIES) if self._of_storage else known
                    message += f", or use a Type that has defaults: {some((k.name for k in known), 20)}"
                self._parser.report("error", f"{message}.", column, records[np.isnan(values)][0])

    def finish(self) -> pd.DataFrame:
        parser = self._parser
        if self._for_all or self._by_type:
            self._for_all += [
                f"{column.header} {column.default:g}"
                for column in parser.table.columns
                if not (parser.has(column) or column.assumed or column.is_extension)
                and column.default not in (None, "")
            ]
        if self._for_all:
            parser.report("note", f"assumed {', '.join(self._for_all)}.")
        for technology, values in self._by_type.items():
            kind = family(technology, self._of_storage)
            taken = f"taken as {kind.name}" if kind else "not a known Type"
            parser.report("note", f"assumed for {shown(technology)} ({taken}): {', '.join(values)}.")
        flags = [column.name for column in parser.table.columns if column.kind == "flag"]
        return self.frame.assign(**{name: self.frame[name] == 1 for name in flags})
