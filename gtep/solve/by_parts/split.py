"""Split a program with detached dispatch into one for each part, and one for what they share."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gtep.lp.attach import Layout
from gtep.lp.detach import totals
from gtep.lp.extend import numbers, with_columns_fixed, with_constraints, with_rows_freed, with_variables
from gtep.lp.program import NO_HOUR, Block, Program
from gtep.lp.sparse import largest_entries, scaled

_UNIT_ROUNDS = 2
"""Enough to get from a total to the value at risk, or from a share to its number of steps."""


@dataclass(frozen=True)
class PartTask:
    """All that an owner needs to state a part's program. Its arrays are over the part's columns."""

    layout: Layout
    columns: np.ndarray
    """Their numbers in the whole"""
    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    is_shared: np.ndarray
    """Read by a row of the whole, or by another part"""
    weight: float

    def state(self) -> "PartProgram":
        """In its own money. What is shared costs nothing here, and only the detached rows hold."""
        layout, origin = self.layout, self.layout.detached.origin
        piece, plan = layout.detached.program(), layout.plan_columns()
        sums, own, total = totals(piece)[1], slice(len(plan)), slice(len(plan), None)
        cost, lower, upper = self.cost[total] @ sums, piece.lower.copy(), piece.upper.copy()
        cost[plan], lower[plan], upper[plan] = (
            (self.cost * ~self.is_shared)[own],
            self.lower[own],
            self.upper[own],
        )
        shift = piece.matrix[:, plan] @ origin[own] if origin.any() else 0
        program = replace(
            piece,
            cost=cost / self.weight,
            lower=lower,
            upper=upper,
            is_integer=np.zeros(len(cost), dtype=bool),
            row_lower=piece.row_lower - shift,
            row_upper=piece.row_upper - shift,
        )
        is_rule = np.ones(len(program.row_lower), dtype=bool)
        is_rule[layout.dispatch_rows()] = False
        program = with_rows_freed(program, is_rule)

        # An earlier year's plan may be read by the rules on the plan alone.
        is_read = np.bincount(piece.matrix.indices, minlength=len(cost))[plan]
        is_read = (is_read > np.bincount(piece.matrix[is_rule].indices, minlength=len(cost))[plan]) | (
            cost[plan] != 0
        )
        program.upper[plan[~is_read]] = program.lower[plan[~is_read]]
        at, columns = plan[is_read], self.columns[own][is_read]
        if (is_limited := self.is_shared[total]).any():
            # The total of a part's dispatch − the column that stands for it ≤ 0
            block, count = Block(0, tuple(map(str, np.flatnonzero(is_limited)))), is_limited.sum()
            least, most = self.lower[total][is_limited], self.upper[total][is_limited]
            program = with_variables(program, "totals", block, lower=least, upper=most)
            matrix = sparse.hstack([sums[is_limited], -sparse.eye_array(count)], format="csr")
            limits = np.full(count, -np.inf), origin[total][is_limited]
            program = with_constraints(program, {"totals": block}, matrix, *limits)
            at = np.append(at, program.variables["totals"].numbers())
            columns = np.append(columns, self.columns[total][is_limited])
        return PartProgram(program, at, columns, sums)


@dataclass(frozen=True)
class PartProgram:
    program: Program
    plan: np.ndarray
    """Its columns of no hour that matter to its dispatch"""
    columns: np.ndarray
    """Their numbers in the whole"""
    sums: sparse.csr_array
    """Its totals"""


@dataclass(frozen=True)
class Split:
    program: Program
    tasks: list[PartTask]
    """Of the parts that have anything left to decide"""
    is_shared: np.ndarray

    @classmethod
    def of(cls, program: Program) -> "Split":
        of_parts = [numbers(program.variables, part.variables.values()) for part in program.parts]
        is_shared = np.bincount(np.concatenate(of_parts), minlength=len(program.cost)) != 1
        is_limited = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
        is_shared[program.matrix[is_limited].indices] = True
        usual = float(np.mean([part.weight for part in program.parts])) or 1.0
        tasks = [
            PartTask(
                Layout.of(part),
                own,
                program.cost[own],
                program.lower[own],
                program.upper[own],
                is_shared[own],
                part.weight or usual,
            )
            for part, own in zip(program.parts, of_parts, strict=True)
            if (program.lower < program.upper)[own].any()
        ]
        return cls(program, tasks, is_shared)

    @property
    def is_total(self) -> np.ndarray:
        return self.program.column_hours() != NO_HOUR

    @property
    def offset(self) -> float:
        """What the program's objective has beyond those of the parts and of `shared_program`."""
        program, is_fixed = self.program, self.program.lower == self.program.upper
        origin = np.zeros(len(program.cost))
        for task in self.tasks:
            origin[task.columns] = task.layout.detached.origin
        return float(
            program.cost
            @ np.where(self._is_open_to_a_part, -origin * self.is_total, is_fixed * program.lower)
        )

    @property
    def _is_open_to_a_part(self) -> np.ndarray:
        """The columns whose cost is not among those of the parts that are already decided."""
        is_open = self.is_shared & ~self.is_total
        for task in self.tasks:
            is_open[task.columns] = True
        return is_open

    def charged(self) -> np.ndarray:
        """For each total, what the rows that read it would charge at the price of their cheapest remedy."""
        program = self.program
        is_paid = ~self.is_total & ~program.is_penalty & (program.cost > 0)
        entries, price = program.matrix[:, is_paid].tocoo(), np.full(len(program.row_lower), np.inf)
        np.minimum.at(price, entries.row, program.cost[is_paid][entries.col] / np.abs(entries.data))
        return self.is_total * (np.nan_to_num(price, posinf=0) @ abs(program.matrix))

    def without_totals(self) -> Program:
        """The relaxed program with no hours and no parts. Totals that no row reads are fixed."""
        program = replace(
            self.program,
            is_integer=np.zeros_like(self.program.is_integer),
            is_penalty=self.program.is_penalty & ~self.is_total,
            variables={name: replace(block, axis=None) for name, block in self.program.variables.items()},
            hour_period=np.ones(1, int),
            hour_weight=np.ones(1),
            parts=(),
        )
        return with_columns_fixed(program, self.is_total & ~self.is_shared, program.lower)

    def shared_program(self, unit: np.ndarray, typical_size: float) -> tuple[Program, np.ndarray]:
        """The rules on the plan, in about the parts' `unit` of each column where that is not NaN.

        Returns the unit that it is in, too.
        """
        program, unit = self.without_totals(), unit.copy()
        for _ in range(_UNIT_ROUNDS):
            beside = largest_entries(scaled(program.matrix, columns=np.nan_to_num(unit)), axis=1)
            per_row = np.divide(1, beside, out=np.zeros(len(beside)), where=beside > 0)
            size = largest_entries(scaled(program.matrix, rows=per_row), axis=0)
            np.divide(1, size, out=unit, where=np.isnan(unit) & (size > 0))
        unit = np.where(np.isnan(unit), np.where(program.upper <= 1, 1 / typical_size, 1), unit)
        unit = np.exp2(np.log2(unit).round())
        shared = replace(
            program,
            cost=program.cost * (self.is_shared & ~self.is_total) * unit,
            lower=program.lower / unit,
            upper=program.upper / unit,
            matrix=scaled(program.matrix, columns=unit),
        )
        return shared, unit
