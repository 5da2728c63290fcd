"""A solved program, read by block name."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gtep.case.data import Case
from gtep.lp.program import Program
from gtep.model.formulation import Corrections
from gtep.model.vintages import ONE_YEAR, SIZED_APART, TABLES, Pathway, Vintages, is_sized_apart
from gtep.periods.data import Periods
from gtep.results.data import ratio
from gtep.results.tables.duals import least_duals
from gtep.settings import Settings
from gtep.solve.data import Solution


@dataclass(frozen=True)
class Solved:
    case: Case
    """With the modelled hours only"""
    periods: Periods
    settings: Settings
    program: Program
    solution: Solution
    pathway: Pathway = ONE_YEAR

    @property
    def weight(self) -> np.ndarray:
        return self.program.hour_weight

    @property
    def corrections(self) -> Corrections:
        return Corrections.of(self.settings.formulation)

    @property
    def is_chronological(self) -> bool:
        return self.periods.kind == "clustered" and self.settings.storage_linkage == "chronological"

    @cached_property
    def vintages(self) -> dict[str, Vintages]:
        return {kind: Vintages.of(kind, self.case, self.pathway) for kind in TABLES}

    def value(self, name: str) -> np.ndarray:
        return self.program.variables[name].of(self.solution.values) + 0.0  # Adding zero turns -0.0 into 0.0.

    def share(self, kind: str) -> np.ndarray:
        """Of each asset. A store's energy and charge follow its power unless they are sized apart."""
        return self.share_in(kind, self.pathway.year)

    def share_in(self, kind: str, year: int | None) -> np.ndarray:
        """The same in this planning year or an earlier one."""
        block = self.pathway.block(kind, year)
        if kind not in SIZED_APART:
            return np.clip(self.value(block), 0, 1)
        share = self.share_in("storage", year)
        if block in self.program.variables:
            share[is_sized_apart(self.case.storage, kind)] = np.clip(self.value(block), 0, 1)
        return share

    def dual(self, name: str) -> np.ndarray:
        """The duals of a block of rows, or NaN if the solution has none."""
        if self.solution.duals is None:
            return np.full(self.program.constraints[name].shape, np.nan)
        if name not in self._duals:
            self._duals[name] = least_duals(self.case, self.program, self.solution.duals, name)
        return self._duals[name]

    @cached_property
    def _duals(self) -> dict[str, np.ndarray]:
        return {}

    def hourly_price(self, name: str) -> np.ndarray:
        """Duals for one real hour. An hour that stands for none has no price."""
        return ratio(self.dual(name), self.weight, otherwise=np.nan) + 0.0

    def hourly_table(self, labels: pd.Series, **columns: np.ndarray) -> pd.DataFrame:
        """A row for each label and hour, from arrays of that shape."""
        return long_table(labels, {"hour": np.arange(1, len(self.weight) + 1)}, columns)


def long_table(
    labels: pd.Series, steps: dict[str, np.ndarray], values: dict[str, np.ndarray]
) -> pd.DataFrame:
    length = len(next(iter(steps.values())))
    codes = np.repeat(np.arange(len(labels), dtype=np.int32), length)
    return pd.DataFrame(
        {str(labels.name): pd.Categorical.from_codes(codes, pd.Index(labels, dtype="str"))}
        | {name: np.tile(step.astype(np.int32), len(labels)) for name, step in steps.items()}
        | {name: array.ravel() for name, array in values.items()},
        copy=False,
    )
