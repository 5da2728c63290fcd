"""A barrier solve of the LP relaxation, which gives Benders its first plan, cuts and bound.

Cutting planes find a few hundred investments quickly, but thousands of linking columns very slowly. An
interior-point method moves them all at once, at a cost for each step that is linear in the hours.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gtep.solve.ipm.central_path import CentralPath
from gtep.solve.ipm.iterate import Iterate, Residuals, narrowed, starting_point
from gtep.solve.ipm.newton import Partition
from gtep.solve.ipm.section import Section
from gtep.solve.ipm.standard_form import StandardForm, standard_form
from gtep.solve.ipm.working_set import WorkingSet
from gtep.solve.presolve.two_stage import Hours, TwoStage
from gtep.solve.resources import Resources
from gtep.solve.runtime.checkpoint import Checkpoint
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import relative_gap


@dataclass(frozen=True)
class BarrierSolution:
    plan: np.ndarray
    dispatch: np.ndarray
    duals: np.ndarray
    bound: float
    is_near: bool
    """Whether it is feasible, or so close to the optimum that a dispatch is likely to make it so"""
    plan_reduced_cost: np.ndarray
    """0 for columns that were fixed"""


class Barrier:
    """Each solve gives up once its bound passes `cutoff`, and is None if there was no time for a step."""

    def __init__(self, problem: TwoStage, hours: Hours, clock: Clock, resources: Resources) -> None:
        self._path = CentralPath(clock, resources.options, problem.tolerance)
        self._size = problem.typical_size
        self._options, self._near_gap = resources.options, resources.options.barrier.near_gap
        self._rounding_size = min(self._size, self._options.barrier.max_size_over_flow * problem.typical_flow)
        self._lower, self._upper = problem.plan_lower, problem.plan_upper
        self._form, self._is_dispatch, self._rows = standard_form(problem, hours, self._options.factor)
        self._cores = resources.cores
        self._analysed: Partition | None = None
        """Of the whole form, until a solve takes it"""

    @property
    def step_flops(self) -> float:
        """The dense arithmetic in one step on the whole problem."""
        self._analysed = self._partition(self._form)
        return self._analysed.flops

    def bounds(self, gap: float, cutoff: float, checkpoint: Checkpoint) -> tuple[float, float]:
        """On the relaxed optimum, with no thought for a plan. The upper one is a feasible iterate's cost."""
        best, clock, stored = -np.inf, self._path.clock, checkpoint.load("bounds")
        point = Iterate(**stored) if stored else starting_point(self._form, self._size, self._options.step)
        parts = self._partition(self._form).start_at(point)
        for at in self._path.follow(parts, gap, cutoff):
            best = max(best, at.bound)
            checkpoint.save("bounds", point._asdict, now=clock.is_nearly_out)
            clock.report("estimating the least cost", best, np.inf)
        if best > cutoff or clock.is_nearly_out:
            return best, np.inf
        is_feasible = self._path.restore(parts) < 1e-6 * self._size
        (columns,) = parts.sections.each(Section.best_columns)
        return best, self._form.offset + float(self._form.cost @ columns) if is_feasible else np.inf

    def solve(
        self,
        gap: float,
        cutoff: float,
        checkpoint: Checkpoint,
        on_bound: Callable[[float, np.ndarray], None],
        is_unpromising: np.ndarray | None = None,
        settles_prices: bool = False,
    ) -> BarrierSolution | None:
        """Of the relaxed problem. Unpromising plan columns are left out unless the duals show them to pay.

        Where the plan makes steps expensive, the duals also tell on the way which columns are unpromising.
        With `settles_prices` it goes on past the gap until the duals have stopped moving.
        """
        form, clock, stored = self._form, self._path.clock, checkpoint.load("barrier")
        given = np.zeros(len(self._lower), bool) if is_unpromising is None else is_unpromising
        is_left_out = stored.pop("left_out", given[: len(self._lower)])
        least_flops = self._options.working_set.min_flops_per_column * len(form.cost)
        may_narrow = not is_left_out.any() and self.step_flops > least_flops
        columns = WorkingSet(form, is_left_out, may_narrow, self._options.working_set)
        start = Iterate(**stored) if stored else None

        def watch(point: Iterate, at: Residuals, duals: np.ndarray, gap_left: float) -> bool:
            state = point._asdict() | {"left_out": columns.is_left_out}
            checkpoint.save("barrier", lambda: state, now=clock.is_nearly_out)
            forgone = columns.forgone(duals)
            on_bound(at.bound - forgone, duals[self._rows])
            if clock.is_nearly_out:
                return True
            is_short = forgone > gap * abs(at.bound) and gap_left < max(gap, self._near_gap / 10)
            if is_short or at.bound > cutoff:
                return not columns.widen(duals, is_closed=at.bound > cutoff)
            return not columns.follow(point, at, duals, is_closed=gap_left <= gap)

        while True:
            found = self._solve(
                np.where(columns.is_left_out, 0, np.nan), start, gap, cutoff, watch, settles_prices
            )
            if not columns.needs_another_solve(has_time=not clock.is_nearly_out):
                return found
            start = columns.whole_point

    def solve_fixed(self, plan: np.ndarray, gap: float, cutoff: float) -> BarrierSolution | None:
        """With the plan's columns fixed, but for those that are NaN. The bound holds for such plans only."""
        return self._solve(plan[: len(self._lower)] - self._lower, None, gap, cutoff, lambda *_: True)

    def _partition(self, form: StandardForm) -> Partition:
        """Only one is held at a time, as each has a factor."""
        parts, self._analysed = self._analysed if form is self._form else None, None
        return parts or Partition.of(form, self._cores, self._options)

    def _solve(
        self,
        fixed: np.ndarray,
        start: Iterate | None,
        gap: float,
        cutoff: float,
        watch: Callable[[Iterate, Residuals, np.ndarray, float], bool],
        settles_prices: bool = False,
    ) -> BarrierSolution | None:
        whole, is_whole = self._form, np.isnan(fixed).all()
        if not is_whole:
            self._analysed = None
        form, kept, rows = (whole, slice(None), slice(None)) if is_whole else whole.with_fixed(fixed)
        bound, best_duals, is_wanted = -np.inf, np.zeros(len(whole.rhs)), True
        point = start or starting_point(form, self._size, self._options.step)
        if len(point.slack) > len(form.cost):
            point = narrowed(point, form, kept, rows)
        parts = self._partition(form).start_at(point)
        iterates = self._path.follow(parts, gap, cutoff, settles_prices)
        points = 0
        for at in iterates:
            points += 1
            duals = np.zeros(len(whole.rhs))
            duals[rows] = point.duals
            if at.bound > bound:
                bound, best_duals = at.bound, duals
            complementarity = at.complementarity / max(abs(at.objective), 1)
            gap_left = max(relative_gap(bound, at.objective), complementarity / 10)
            if not (is_wanted := watch(point, at, duals, gap_left)):
                break
        if points == 1 and start is None and self._path.clock.is_nearly_out:
            return None

        iterates.close()
        reached, infeasibility = point.columns, at.infeasibility
        if is_wanted and bound <= cutoff:
            parts, infeasibility = (
                self._path.round_to_bounds(parts, at, self._rounding_size)
                if gap_left < self._near_gap
                else (parts, self._path.restore(parts))
            )
            (reached,) = parts.sections.each(Section.best_columns)
        del parts
        columns = np.zeros(len(whole.cost))
        columns[whole.plan] = np.nan_to_num(fixed)
        columns[kept], reduced = reached, np.zeros(len(fixed))
        reduced[np.isnan(fixed)] = at.plan_reduced_cost
        excess = relative_gap(at.objective, bound)  # Only a point that is far from feasible costs less.
        plan = np.clip(self._lower + columns[whole.plan], self._lower, self._upper)
        return BarrierSolution(
            plan,
            columns[whole.dispatch][self._is_dispatch],
            best_duals[self._rows],
            bound,
            infeasibility <= self._path.tolerance or max(gap_left, excess) < self._near_gap,
            reduced,
        )
