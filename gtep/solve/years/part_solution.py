"""What the solution of a joined program says of one of its parts."""

from dataclasses import replace

import numpy as np

from gtep.lp.attach import Layout
from gtep.lp.extend import numbers
from gtep.lp.program import Program
from gtep.solve.solution import Solution, Unavoidable


def part_solution(program: Program, solution: Solution, number: int, weight: float | None = None) -> Solution:
    """For `attached_part`, in the part's own money.

    `weight` is what its running costs count for at the optimum, if rows of the whole make that differ from
    its own weight. A part has no bound of its own, so it is given the gap of the whole.
    """
    if not program.parts:
        return solution
    part = program.parts[number]
    values, duals = solution.values[numbers(program.variables, part.variables.values())], None
    if solution.duals is not None:
        by_block = [np.zeros(0)]
        for name, source in part.constraints.items():
            weights = [other.weight for other in program.parts if other.constraints.get(name) == source]
            divisor = sum(weights) if len(weights) > 1 or weight is None else weight
            by_block.append(solution.duals[program.constraints[source].span] / (divisor or np.nan))
        duals = np.concatenate(by_block)

    paid, unavoidable = part.cost * values, None
    objective = float(paid.sum())
    if solution.unavoidable:
        blocks = tuple(name for name, source in part.variables.items() if source in solution.split.blocks)
        sizes = [np.prod(program.variables[source].shape) for source in part.variables.values()]
        is_unavoidable = np.repeat([name in blocks for name in part.variables], sizes)
        rest = float(paid[~is_unavoidable].sum())
        penalties = float(paid[is_unavoidable].sum())
        unavoidable = Unavoidable(penalties, rest, _below(rest, solution.avoidable_gap), blocks)
    if part.detached:
        layout, divisor = Layout.of(part), part.weight if weight is None else weight
        values = layout.values(values, solution.dispatch[part.name].values())
        if duals is not None:
            duals = layout.duals(duals, solution.dispatch_duals[part.name]() / (divisor or np.nan))
    return replace(
        solution,
        dispatch={},
        dispatch_duals={},
        objective=objective,
        lower_bound=_below(objective, solution.gap),
        values=values,
        duals=duals,
        unavoidable=unavoidable,
    )


def _below(cost: float, gap: float) -> float:
    return cost - gap * max(abs(cost), 1)
