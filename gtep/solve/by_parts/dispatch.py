"""A part's dispatch under the plan that the barrier has reached."""

import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gtep.lp.extend import room, with_columns_fixed
from gtep.solve.by_parts.reduced import Agreed, Presolved, Reduced
from gtep.solve.by_parts.split import PartProgram, PartTask
from gtep.solve.decomposition.set_up import solve_decomposed
from gtep.solve.ipm.section import Section
from gtep.solve.options import Options
from gtep.solve.presolve.scaling import Scaling
from gtep.solve.resources import Resources
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.verify import require_feasible

_LEAST_SECONDS = 1e-9
_ROUNDING_ERROR = 1e-6
"""A smaller shortfall is a solver's tolerance, which a penalty of 1e13 must not be charged on."""


class Order(NamedTuple):
    plan: np.ndarray
    """Over the whole's columns"""
    is_near: bool
    """Whether the barrier's dispatch is worth starting from"""
    gap: float
    ends_at: float
    """By `time.time`. From then on, the barrier's own dispatch stands if it is feasible"""


class Dispatched(NamedTuple):
    own: np.ndarray
    """The part's columns in the whole, with NaN for those that are the whole's to set"""
    least: np.ndarray
    most: np.ndarray
    """How far each of those can move, with the dispatch as it is"""
    values: np.ndarray
    duals: np.ndarray
    """Of the columns and rows that were detached"""


def dispatch_part(
    reduced: Reduced,
    best: Section,
    proving: Section,
    task: PartTask,
    agreed: Agreed,
    order: Order,
    cores: int,
    options: Options,
) -> Dispatched:
    """`best` has kept the columns to start from, and `proving` the duals that prove the bound."""
    stated, resources = task.state(), Resources(cores, options=options)
    presolved, columns = Presolved.of(stated.program, options), reduced.sizes.columns
    problem, duals, values = presolved.problem, reduced.duals(proving, agreed), None
    is_shared = np.zeros(len(order.plan), dtype=bool)
    is_shared[task.columns] = task.is_shared
    if order.is_near:
        plan = np.clip(order.plan[columns] / presolved.plan_unit, problem.plan_lower, problem.plan_upper)
        clock = Clock(max(order.ends_at - time.time(), _LEAST_SECONDS), resources)
        search, interior = (
            presolved.search(plan, is_shared[columns], resources, clock),
            reduced.dispatch(best),
        )
        search.add_cuts_from(separated := search.separation.separated_duals(duals))
        search.start_near(interior, separated)
        search.attempt(search.separation.separated_plan(plan, interior), is_final=True)
        values = presolved.values(search)
        del search
    if values is None:
        values = _dispatched_afresh(stated, order, is_shared, resources)

    layout, program, scaling = task.layout, stated.program, presolved.scaling
    values[program.is_penalty & (values > 0) & (values < _ROUNDING_ERROR)] = 0
    require_feasible(scaling.program, scaling.scaled(values), scaling.row_tolerance, options.checks)
    plan_columns = layout.plan_columns()
    own = np.append(values[plan_columns], stated.sums @ values[: stated.sums.shape[1]])
    own[len(plan_columns) :] -= layout.detached.origin[len(plan_columns) :]
    ends = [np.append(end, own[len(plan_columns) :]) for end in room(program, values, plan_columns)]
    own[: len(plan_columns)][task.is_shared[: len(plan_columns)]] = np.nan
    of_dispatch = (
        values[layout.dispatch_columns()],
        presolved.duals(duals)[layout.dispatch_rows()] * task.weight,
    )
    return Dispatched(own, ends[0], ends[1], *of_dispatch)


def _dispatched_afresh(
    stated: PartProgram, order: Order, is_shared: np.ndarray, resources: Resources
) -> np.ndarray:
    """However long it takes. Its totals are free, so the rows that read them must be seen to again."""
    program = stated.program
    is_held, plan = np.zeros(len(program.cost), dtype=bool), np.zeros(len(program.cost))
    is_held[stated.plan], plan[stated.plan] = is_shared[stated.columns], order.plan[stated.columns]
    is_held[stated.sums.shape[1] :] = False
    scaling = Scaling.of(with_columns_fixed(program, is_held, plan), resources.options.scaling)
    found = solve_decomposed(scaling.program, order.gap, Clock(None, resources), resources)
    return scaling.unscaled(replace(found, duals=None)).values
