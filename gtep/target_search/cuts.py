"""Cuts: linear estimates of the firm capacity that a planning year needs, as rows of a program."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gtep.case.operating_years.make_horizon import Horizon
from gtep.lp.extend import numbers, with_constraints
from gtep.lp.program import Block, Program
from gtep.lp.sparse import selector
from gtep.model import roles
from gtep.model.joined_years import pathway_to, plan_blocks
from gtep.model.vintages import SIZED_APART, TABLES, SharesInService, Vintages

ROWS = "reliability_target"
"""What an operating year calls its block of cuts"""


@dataclass(frozen=True)
class Cut:
    """Σ firm_mw × the share in service ≥ required_mw."""

    year: int | None
    firm_mw: np.ndarray
    """Of each whole asset, in the order of `YearPlan.columns`"""
    required_mw: float


class YearPlan:
    """The shares in service of one planning year, as one vector."""

    def __init__(self, horizon: Horizon, year: int | None) -> None:
        self.year = year
        self.parts = [number for number, own in enumerate(horizon.years) if own.year == year]
        self.futures = [horizon.years[number] for number in self.parts]
        pathway = pathway_to(horizon, self.parts[0])
        vintages = [Vintages.of(kind, self.futures[0].fleet.case, pathway) for kind in TABLES]
        self._has_column = {own.kind: own.has_column for own in vintages}
        self._blocks = [plan_blocks(pathway)[f"{kind}_in_service"] for kind in TABLES]
        self.size = self.vector({own.kind: own.size for own in vintages})
        """In MW, or in MWh for storage energy"""

    @property
    def rows(self) -> str:
        """What the whole program calls this year's block of cuts."""
        return ROWS if self.year is None else f"{ROWS} [{self.year}]"

    def columns(self, program: Program) -> np.ndarray:
        return numbers(program.variables, [name for name in self._blocks if name in program.variables])

    def vector(self, by_kind: dict[str, np.ndarray]) -> np.ndarray:
        """From an array over each kind's table of assets."""
        return np.concatenate([by_kind[kind][chosen] for kind, chosen in self._has_column.items()])

    def shares(self, vector: np.ndarray) -> SharesInService:
        ends = np.cumsum([chosen.sum() for chosen in self._has_column.values()])
        by_kind = dict(zip(TABLES, np.split(np.clip(vector, 0, 1), ends[:-1]), strict=True))
        for kind in SIZED_APART:
            own, by_kind[kind] = by_kind[kind], by_kind["storage"].copy()
            by_kind[kind][self._has_column[kind]] = own
        return SharesInService(*by_kind.values())


def with_cuts(program: Program, horizon: Horizon, cuts: Sequence[Cut]) -> Program:
    """A block of rows for each planning year that has cuts, which all its operating years share."""
    years = dict.fromkeys(cut.year for cut in cuts)
    return with_year_cuts(program, [YearPlan(horizon, year) for year in years], cuts)


def with_year_cuts(program: Program, years: Sequence[YearPlan], cuts: Sequence[Cut]) -> Program:
    """The rows are in the order of `cuts`, which lists those of each year together."""
    if not cuts:
        return program
    blocks, columns, parts = {}, [], list(program.parts)
    for year in years:
        if count := sum(cut.year == year.year for cut in cuts):
            labels = tuple(f"cut {number + 1}" for number in range(count))
            blocks[year.rows] = Block(0, labels, owner="outages", role=roles.CAPACITY)
            columns += [year.columns(program)] * count
            for number in year.parts if parts else ():
                named = parts[number].constraints | {ROWS: year.rows}
                parts[number] = replace(parts[number], constraints=named)
    rows = np.repeat(np.arange(len(cuts)), list(map(len, columns)))
    firm_mw = np.concatenate([cut.firm_mw for cut in cuts])
    matrix = selector(rows, np.concatenate(columns), firm_mw, (len(cuts), len(program.cost)))
    matrix.eliminate_zeros()
    required_mw = np.array([cut.required_mw for cut in cuts])
    program = with_constraints(program, blocks, matrix, required_mw, np.full(len(cuts), np.inf))
    return replace(program, parts=tuple(parts))
