"""Take a solution between a program whose dispatch is detached and the same with it attached."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from gtep.errors import InputError
from gtep.lp.attach import Attached, Layout, attach, whole_size
from gtep.lp.detach import hourly_blocks, is_detached
from gtep.lp.extend import numbers, room, with_rows_freed
from gtep.lp.program import NO_HOUR, Program
from gtep.lp.size import SOLVING_BYTES
from gtep.on_disk import Deferred, OnDisk
from gtep.solve.resources import Resources, Start
from gtep.solve.runtime.memory import free_bytes
from gtep.solve.solution import PartDispatch, Solution


def fits_whole(program: Program, resources: Resources) -> bool:
    free = max(free_bytes(resources), resources.options.parts.always_fits_bytes)
    return not is_detached(program) or SOLVING_BYTES * whole_size(program) <= free


def require_fits_whole(program: Program, resources: Resources, cause: str) -> None:
    """`cause` starts a sentence, as in "An alternative"."""
    if not fits_whole(program, resources):
        raise InputError(
            f"{cause} needs all {len(program.parts)} operating years in memory at once. That takes about "
            f"{SOLVING_BYTES * whole_size(program) / 1e9:,.1f} GB, and {free_bytes(resources) / 1e9:,.1f} GB "
            "is available. Raise memory_gb, find more memory, or plan for fewer years or futures."
        )


def with_dispatch_attached(program: Program, solution: Solution) -> tuple[Program, Solution]:
    if not is_detached(program):
        return program, solution
    whole = (attached := attach(program)).program
    values = _on_whole(program, attached, solution.values, 0.0)
    duals = None if solution.duals is None else np.pad(solution.duals, (_detached_rows(program, whole), 0))
    for part, (columns, rows) in zip(program.parts, _places(program, whole), strict=True):
        values[columns] = solution.dispatch[part.name].values()
        if duals is not None:
            duals[rows] = solution.dispatch_duals[part.name]()
    return whole, replace(solution, values=values, duals=duals, dispatch={}, dispatch_duals={})


def attached_start(program: Program, attached: Attached, start: Start | None) -> Start | None:
    return start and Start(
        _on_whole(program, attached, start.values, np.nan),
        _on_whole(program, attached, start.is_unpromising, False),
    )


def detached_solution(
    program: Program, attached: Attached, solution: Solution, scratch: Path | None
) -> Solution:
    """Of `program`, from that of the whole."""
    whole, values, duals = attached.program, solution.values, solution.duals
    first, left = _detached_rows(program, whole), attached.sums @ values
    is_plan, (least, most) = program.column_hours() == NO_HOUR, np.stack([left, left])
    of_dispatch = with_rows_freed(whole, np.arange(len(whole.row_lower)) >= first)
    least[is_plan], most[is_plan] = room(of_dispatch, values, attached.sums[is_plan].indices)
    dispatch, dispatch_duals = {}, dict[str, Deferred[np.ndarray]]()
    for part, (columns, rows) in zip(program.parts, _places(program, whole), strict=True):
        own = numbers(program.variables, part.variables.values())
        dispatch[part.name] = PartDispatch(OnDisk(values[columns], scratch), least[own], most[own])
        if duals is not None:
            dispatch_duals[part.name] = OnDisk(duals[rows], scratch)
    duals = None if duals is None else duals[first:].copy()
    return replace(solution, values=left, duals=duals, dispatch=dispatch, dispatch_duals=dispatch_duals)


def _detached_rows(program: Program, whole: Program) -> int:
    """They come first."""
    return len(whole.row_lower) - len(program.row_lower)


def _on_whole(program: Program, attached: Attached, values: np.ndarray, of_dispatch: float) -> np.ndarray:
    is_plan, spread = program.column_hours() == NO_HOUR, np.full(len(attached.program.cost), of_dispatch)
    spread[attached.sums[is_plan].indices] = values[is_plan]
    return spread


def _places(program: Program, whole: Program) -> list[tuple[np.ndarray, np.ndarray]]:
    """The whole's columns and rows that each part had detached."""
    return [
        (
            numbers(whole.variables, map(part.variables.__getitem__, hourly_blocks(own.detached.variables))),
            numbers(whole.constraints, map(part.constraints.__getitem__, own.dispatch_rules)),
        )
        for own, part in zip(map(Layout.of, program.parts), whole.parts, strict=True)
    ]
