"""Give a program with detached dispatch that dispatch again: all of it, or one part's."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gtep.lp.detach import hourly_blocks, is_detached, totals
from gtep.lp.extend import numbers, part_of, with_constraints, with_variables
from gtep.lp.parts import Piece, join, part_program
from gtep.lp.program import Block, Detached, Part, Program, packed
from gtep.lp.sparse import selector


@dataclass(frozen=True)
class Layout:
    """Where a detached part's columns and rows are, in the program that it was built as."""

    part: Part
    detached: Detached

    @classmethod
    def of(cls, part: Part) -> "Layout":
        assert part.detached
        return cls(part, part.detached)

    @property
    def plan_blocks(self) -> list[str]:
        """Those of no hour. They are the first of the part's columns, and its totals are the rest"""
        return [name for name, block in self.detached.variables.items() if block.axis != "hour"]

    @property
    def dispatch_rules(self) -> list[str]:
        """The blocks of rows that were detached"""
        return [name for name in self.detached.constraints if name not in self.part.constraints]

    @property
    def plan_rules(self) -> list[str]:
        """The blocks of rows that it has kept. Any that were added later follow them among the part's"""
        return [name for name in self.detached.constraints if name in self.part.constraints]

    def plan_columns(self) -> np.ndarray:
        return numbers(self.detached.variables, self.plan_blocks)

    def dispatch_columns(self) -> np.ndarray:
        return numbers(self.detached.variables, hourly_blocks(self.detached.variables))

    def dispatch_rows(self) -> np.ndarray:
        return numbers(self.detached.constraints, self.dispatch_rules)

    def values(self, of_part: np.ndarray, of_dispatch: np.ndarray) -> np.ndarray:
        """Over the columns of `attached_part`."""
        plan = self.plan_columns()
        values = np.empty(len(plan) + len(of_dispatch))
        values[plan], values[self.dispatch_columns()] = of_part[: len(plan)], of_dispatch
        return values

    def duals(self, of_part: np.ndarray, of_dispatch: np.ndarray) -> np.ndarray:
        """Over its rows."""
        duals, is_kept = (
            np.empty(len(of_part) + len(of_dispatch)),
            np.ones(len(of_part) + len(of_dispatch), bool),
        )
        is_kept[self.dispatch_rows()] = False
        duals[is_kept], duals[~is_kept] = of_part, of_dispatch
        return duals


def attached_part(program: Program, number: int) -> Program:
    """`part_program`, with its dispatch whether that was detached or not."""
    left = part_program(program, number)
    if not (program.parts and program.parts[number].detached):
        return left
    layout = Layout.of(program.parts[number])
    piece, plan = layout.detached.program(), layout.plan_columns()
    rows = numbers(piece.constraints, layout.plan_rules)

    def overlaid(name: str, at: np.ndarray) -> np.ndarray:
        array = getattr(piece, name).copy()
        array[at] = getattr(left, name)[: len(at)]
        return array

    piece = replace(
        piece,
        lower=overlaid("lower", plan),
        upper=overlaid("upper", plan),
        is_integer=overlaid("is_integer", plan),
        row_lower=overlaid("row_lower", rows),
        row_upper=overlaid("row_upper", rows),
    )
    if added := {name: block for name, block in left.constraints.items() if name not in piece.constraints}:
        spread = selector(np.arange(len(plan)), plan, 1.0, (len(plan), len(piece.cost)))
        own = slice(len(rows), None)
        matrix = left.matrix[own, : len(plan)] @ spread
        piece = with_constraints(piece, added, matrix, left.row_lower[own], left.row_upper[own])
    return piece


class Attached(NamedTuple):
    program: Program
    sums: sparse.csr_array
    """Each column of the program that it came from, in terms of its own"""


def whole_program(program: Program) -> Program:
    return attach(program).program if is_detached(program) else program


def attach(program: Program) -> Attached:
    """Its blocks have the names that they would have had, had nothing been detached."""
    layouts, of_parts = [Layout.of(part) for part in program.parts], []

    def piece(layout: Layout) -> Piece:
        built, part = layout.detached.program(), layout.part
        of_parts.append(totals(built)[1])
        shared = {name: part.variables[name] for name in layout.plan_blocks}
        own = part_of(built, built.variables, layout.dispatch_rules)
        return Piece(own, part.name, part.weight, shared, part.myopic_step)

    whole = join(map(piece, layouts))
    kept = {name: block for name, block in program.variables.items() if block.axis != "hour"}
    for name in [name for name in kept if name not in whole.variables]:
        whole = with_variables(whole, name, kept[name])

    old, new = numbers(program.variables, kept), numbers(whole.variables, kept)
    entries = [(old, new, np.ones(len(old)))]
    for layout, part, own in zip(layouts, whole.parts, map(sparse.coo_array, of_parts), strict=True):
        rows = numbers(program.variables, layout.part.variables.values())[-own.shape[0] :]
        entries.append((rows[own.row], numbers(whole.variables, part.variables.values())[own.col], own.data))
    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    sums = selector(rows, columns, values, (len(program.cost), len(whole.cost)))
    for name in ("lower", "upper", "is_integer", "is_penalty"):
        getattr(whole, name)[new] = getattr(program, name)[old]

    def with_rules(layout: Layout, part: Part) -> Part:
        named = part.constraints | layout.part.constraints
        return replace(
            part, constraints={name: named[name] for name in (*layout.detached.constraints, *named)}
        )

    whole = replace(whole, cost=program.cost @ sums, parts=tuple(map(with_rules, layouts, whole.parts)))
    matrix = (program.matrix @ sums).sorted_indices()
    return Attached(
        with_constraints(whole, program.constraints, matrix, program.row_lower, program.row_upper), sums
    )


def whole_size(program: Program) -> int:
    """Its rows and columns, with those that are detached."""
    return sum(program.matrix.shape) + sum(part.detached.size for part in program.parts if part.detached)


def detached_blocks(part: Part) -> dict[str, dict[str, Block]]:
    """Its `variables` and `constraints` that are not in the program, numbered from 0."""
    layout = Layout.of(part)
    variables, constraints = layout.detached.variables, layout.detached.constraints
    return {
        "variables": packed({name: variables[name] for name in hourly_blocks(variables)}),
        "constraints": packed({name: constraints[name] for name in layout.dispatch_rules}),
    }
