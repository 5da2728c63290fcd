"""A feasible plan from a point that need not be one, for a solve that is cut short."""

import numpy as np
from scipy import sparse

from gtep.lp import highs
from gtep.lp.sparse import scaled
from gtep.solve.benders.search import Search
from gtep.solve.options import BendersOptions
from gtep.solve.presolve.two_stage import TwoStage


def secure_plan(search: Search, point: np.ndarray) -> None:
    """A block can nearly always run with its linking columns at zero, as from and to empty storage."""
    upper = search.problem.plan_upper.copy()
    upper[search.separation.linking] = 0
    if (
        plan := nearest_plan(search.problem, np.minimum(point, upper), upper, search.options.benders)
    ) is not None:
        search.attempt(plan, is_final=True, keeps_allocations=False)


def nearest_plan(
    problem: TwoStage, point: np.ndarray, upper: np.ndarray, options: BendersOptions
) -> np.ndarray | None:
    """Among those in whole steps that keep to their own rows. Each column's change is weighed by its cost."""
    rows, count, is_integer = slice(problem.hourly_rows, None), len(point), problem.plan_step > 0
    unit, one = np.where(is_integer, problem.plan_step, 1.0), sparse.eye_array(count, format="csr")
    weight = np.abs(problem.plan_cost) * unit + 1e-6
    solver = highs.new_solver(
        np.concatenate([np.zeros(count), weight, options.short_over_long * weight]),
        np.pad(problem.plan_lower / unit, (0, 2 * count)),
        np.append(upper / unit, np.full(2 * count, np.inf)),
        sparse.block_array(
            [[scaled(problem.matrix_by_plan[rows], columns=unit), None, None], [one, -one, one]]
        ),
        np.append(problem.row_lower[rows], point / unit),
        np.append(problem.row_upper[rows], point / unit),
        np.pad(is_integer, (0, 2 * count)),
        mip_max_nodes=100,
        mip_rel_gap=0.01,
    )
    highs.run(solver)
    if not highs.has_feasible_point(solver):
        return None
    plan = np.array(solver.getSolution().col_value)[:count]
    return np.clip(np.where(is_integer, plan.round(), plan) * unit, problem.plan_lower, upper)
