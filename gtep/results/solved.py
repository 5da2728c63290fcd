"""A solved program, read by block name, and what a component makes of it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from gtep.case.case import Case, Fleet
from gtep.components.registry import parts
from gtep.findings import Finding
from gtep.lp.extend import reach
from gtep.lp.program import Program
from gtep.model.formulation import Corrections
from gtep.model.vintages import ONE_YEAR, SIZED_APART, TABLES, Pathway, Vintages, is_sized_apart
from gtep.periods.periods import Periods
from gtep.results.arrays import ratio
from gtep.results.audit.check import Summary
from gtep.results.record import Tables
from gtep.settings import Settings
from gtep.solve.solution import Solution

_ROUNDING_SHARE = 1e-12


class RiskWeight(NamedTuple):
    """How a risk-averse plan values one operating year, for each dollar of its expected cost."""

    factor: float
    """On its running costs"""
    duals: np.ndarray
    """Its rows' part of the duals of the whole"""
    was_dispatched_again: bool
    """If so, its prices are no multiple of those duals"""


@dataclass(frozen=True)
class Solved:
    case: Case
    """With the modelled hours only"""
    periods: Periods
    settings: Settings
    program: Program
    solution: Solution
    fleet: Fleet
    """Its case has the whole year"""
    pathway: Pathway = ONE_YEAR
    plan_is_fixed: bool = False
    risk: RiskWeight | None = None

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
        """Of each asset. Storage energy and charging follow its power unless they are sized separately."""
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
            self._duals[name] = self._least_duals(name, self.solution.duals)
        return self._duals[name]

    def _least_duals(self, name: str, duals: np.ndarray) -> np.ndarray:
        """Where a requirement asks for nothing, many duals are optimal. Results show the least of them."""
        block = self.program.constraints[name]
        if not (own := duals[block.span]).any():
            return block.of(duals)
        for part in parts(ResultTables):
            own = part.least_duals[name](self, own) if name in part.least_duals else own
        return np.where(_is_redundant(self.program, block.span), 0.0, own).reshape(block.shape)

    def dual_if_stated(self, name: str, count: int = 1) -> np.ndarray:
        """A fixed plan has no rows for its margins or budgets."""
        return self.dual(name) if name in self.program.constraints else np.full(count, np.nan)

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


def _is_redundant(program: Program, rows: slice) -> np.ndarray:
    """Which rows hold whatever values their columns take, as a limit with no emitter does."""
    (least, most), lower, upper = reach(program, rows), program.row_lower[rows], program.row_upper[rows]
    with np.errstate(invalid="ignore"):
        return (least >= lower - _ROUNDING_SHARE * np.abs(lower)) & (
            most <= upper + _ROUNDING_SHARE * np.abs(upper)
        )


Findings = Callable[[Tables, Summary], Iterable[Finding]]
UNMET, UNFINISHED, WASTED, NOTES = 10, 20, 30, 40
"""Ranks of findings, after shortfalls: a fixed plan's unmet rules, an open gap, burnt energy, the rest."""


class Missed(NamedTuple):
    """A requirement that was missed at a penalty."""

    block: str
    """Of the columns that pay the penalty"""
    finding: Finding
    out_of_reach: str
    """What to add if no plan could come closer"""


class Accounted(NamedTuple):
    """Assets that have accounts."""

    kind: str
    """The owner of their blocks, which are labelled by their names"""
    table: str


class TaxCredits(NamedTuple):
    """What a candidate's vintages earn in the modelled year, by asset and planning year so far."""

    investment_share: np.ndarray
    per_mwh: np.ndarray


@dataclass(frozen=True)
class ResultTables:
    MODULE: ClassVar[str] = "tables"
    assets: Callable[[Solved], Tables] = lambda solved: {}
    """Its tables that need no others. All components make these first"""
    totals: Callable[[Solved, Tables], Tables] = lambda solved, tables: {}
    """Its tables that add up others, or others' tables with further columns"""
    firm_mw: Callable[[Tables, Corrections], Iterable[tuple[pd.Series, pd.Series]]] = lambda *_: ()
    """The zones of its assets, and what each counts for in the reserve margin"""
    least_duals: Mapping[str, Callable[[Solved, np.ndarray], np.ndarray]] = field(default_factory=dict)
    """By block: the duals to show, from the solver's"""
    missed: Callable[[Tables, Summary], Iterable[Missed]] = lambda tables, summary: ()
    findings: Mapping[int, Findings] = field(default_factory=dict)
    """By rank"""
    reasons_to_burn: Callable[[Tables, Summary], Iterable[str]] = lambda tables, summary: ()
    """A sentence, if the component can make it pay to waste energy"""
    accounted: Accounted | None = None
    tax_credits: Callable[[Solved, str], TaxCredits | None] = lambda solved, kind: None
    """For generators, lines or storage. None if the case has none"""
    over_horizon: Callable[[Tables, pd.DataFrame, Settings], Tables] = lambda tables, years, settings: {}
    """Its tables of all years and futures together, from the stacked ones and `operating_years`. A table
    whose name starts with `_` is only for this, and is then dropped"""
