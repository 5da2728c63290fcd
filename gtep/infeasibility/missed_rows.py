"""The rows that can make a model infeasible, and how far each may be missed in the search for the cause.

Every other row can be met by standing still: load can be shed, policies have penalties, a committed unit can
stay offline, and nothing need be built. Minimum and must-run output show up as power that a zone cannot use.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import takewhile
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from gtep.lp.extend import reach
from gtep.lp.program import Block, Part, Program


@dataclass(frozen=True)
class Rows:
    """A block of rows, and the operating years that have it."""

    program: Program
    name: str
    kind: str
    """Its name within an operating year"""
    parts: tuple[Part, ...]

    @property
    def block(self) -> Block:
        return self.program.constraints[self.name]

    @property
    def where(self) -> str:
        """The year and future, as far as the program has them and its operating years agree."""
        words = zip(*(part.name.split(", ") for part in self.parts), strict=False)
        return ", ".join(each[0] for each in takewhile(lambda each: len(set(each)) == 1, words))

    @property
    def first_hour(self) -> int:
        return self.parts[0].first_hour if self.parts else 0

    def variables(self, kind: str) -> Block:
        """A block of the same operating year."""
        return self.program.variables[self.parts[0].variables[kind] if self.parts else kind]

    def constraints(self, kind: str) -> Block:
        return self.program.constraints[self.parts[0].constraints[kind] if self.parts else kind]


@dataclass(frozen=True)
class Miss:
    """How far one block of rows is from its limits, in the plan that comes nearest to meeting them."""

    rows: Rows
    amount: np.ndarray
    """Shaped like the block: positive below a lower limit, negative above an upper one"""
    values: np.ndarray


def all_rows(program: Program) -> list[Rows]:
    found: dict[str, list[tuple[str, Part]]] = {name: [] for name in program.constraints}
    for part in program.parts:
        for kind, name in part.constraints.items():
            found[name].append((kind, part))
    return [
        Rows(program, name, uses[0][0] if uses else name, tuple(part for _, part in uses))
        for name, uses in found.items()
    ]


Words = Callable[[Miss, int], Iterator[str]]


def reachable_misses(rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """How far below and above its limits each row may ever need to be."""
    (least, most), span = reach(rows.program, rows.block.span), rows.block.span
    with np.errstate(invalid="ignore"):
        return np.fmax(rows.program.row_lower[span] - least, 0), np.fmax(
            most - rows.program.row_upper[span], 0
        )


@dataclass(frozen=True)
class Rule:
    """A block of rows that the search for the cause may miss."""

    words: Words
    """A sentence or two for one label"""
    group: Literal["requirement", "budget", "limit"] = "limit"
    """Standing still may miss a requirement. It meets the others, but they can be what keeps one unmet"""
    largest_misses: Callable[[Rows], tuple[np.ndarray, np.ndarray]] = reachable_misses
    cost: Callable[[Rows, np.ndarray], ArrayLike] = lambda rows, largest: 1e3
    """Of a unit missed, given the largest misses: enough that no solver's absolute gap hides one"""


@dataclass(frozen=True)
class Explanations:
    MODULE: ClassVar[str] = "infeasibility"
    rules: Mapping[str, Rule]
    """By the name of the block"""
