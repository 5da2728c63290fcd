"""The rows that can make a model infeasible, and how far each may be missed in the search for the cause.

Every other row can be met by standing still: load can be shed, policies have penalties, a committed unit can
stay offline, and nothing need be built. Minimum and must-run output show up as power that a zone cannot use.
"""

from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from gtep.case.data import HOURS_PER_DAY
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


def largest_misses(rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """How far below and above its limits each row may ever need to be."""
    program, span = rows.program, rows.block.span
    lower, upper = program.row_lower[span], program.row_upper[span]
    if rows.kind == "power_balance":
        # Only a zone's own excess or exports may go unbalanced there, or the blame would travel down lines.
        least, most = (
            program.matrix[span] @ _forced_output_mw(rows),
            program.upper[rows.variables("load_shed").span],
        )
        return np.maximum(lower - most, 0), np.maximum(least - upper, 0)
    least, most = reach(program, span)
    with np.errstate(invalid="ignore"):
        below, above = np.fmax(lower - least, 0), np.fmax(most - upper, 0)
    if rows.kind == "storage_anchor":
        # An idle store stays at its anchor, but for what leaks.
        return (below.reshape(rows.block.shape) * _leaked_share(rows)).ravel(), 0 * above
    return below, above


def slack_costs(rows: Rows, largest: np.ndarray) -> np.ndarray:
    """The cost of missing each row by a MW or a dollar: enough that no solver's absolute gap hides a miss."""
    costs = np.full(rows.block.shape, 1e-3 if rows.kind.endswith("_budget") else 1e3)
    if rows.kind == "power_balance":
        # Neighbours could share a surplus in many ways. Leave it with the zone that makes the most.
        own = largest.reshape(costs.shape).sum(axis=1, keepdims=True)
        costs *= 1.5 - 0.5 * own / own.max()
    if rows.kind == "storage_anchor":
        costs *= 2  # Or a store that could be refilled would be drained to meet exports.
    return costs.ravel() * rows.program.hour_weight.mean()


def _forced_output_mw(rows: Rows) -> np.ndarray:
    """For each column, the output that cannot be turned down if its unit is in service."""
    program, output = rows.program, rows.variables("output")
    forced = np.zeros(len(program.cost))
    forced[output.span] = program.lower[output.span]
    floors = program.matrix[rows.constraints("output_min").span]
    forced[output.span] -= floors.minimum(0).sum(axis=1) @ floors[:, output.span]
    return forced


def _leaked_share(rows: Rows) -> np.ndarray:
    """Of its level, what each anchored store loses in a day: read from the balance of its second hour."""
    level, balance = rows.variables("storage_level"), rows.constraints("storage_energy")
    stores = [level.labels.index(name) for name in rows.block.labels]
    entries = rows.program.matrix[balance.numbers()[stores, 1]][:, level.numbers()[stores, 0]]
    return 1 - (-entries.diagonal()[:, None]) ** HOURS_PER_DAY
