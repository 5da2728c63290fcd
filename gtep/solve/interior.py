"""A first estimate of the plan, seams, shares and duals, from an interior-point method.

Cutting planes find a few hundred investments quickly, but thousands of seams and shares very slowly. An
interior-point method moves them all at once, at a cost for each step that is linear in the hours.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice

import numpy as np

from gtep.solve.barrier import Measures, Point, advance, measure, starting_point
from gtep.solve.checkpoint import Checkpoint
from gtep.solve.data import Clock, relative_gap
from gtep.solve.equality_form import EqualityForm, distant_rows, equality_form
from gtep.solve.two_stage import TwoStage

_FEASIBLE = 2e-7
_MOST_STEPS, _MOST_PINNED_STEPS, _STALL_STEPS = 500, 25, 15


@dataclass(frozen=True)
class Estimate:
    plan: np.ndarray
    dispatch: np.ndarray
    duals: np.ndarray
    bound: float


def step_flops(problem: TwoStage) -> float:
    """Roughly, the dense arithmetic in one step."""
    is_distant = distant_rows(problem)
    band_rows = np.count_nonzero(~is_distant)
    bandwidth = float(np.bincount(problem.row_hour[~is_distant]).max(initial=0))
    # A plan column counts for as long as hours read it: a few days for a level, all year for a project.
    reads = np.bincount(problem.width_by_plan.indices, minlength=len(problem.plan_cost)) + np.bincount(
        problem.matrix_by_plan[: problem.hourly_rows].indices, minlength=len(problem.plan_cost)
    )
    hours = problem.hour.max(initial=0) + 1
    border = float(
        np.minimum(1, 24 * reads / hours).sum() + np.count_nonzero(np.diff(problem.matrix.indptr)[is_distant])
    )
    return band_rows * (bandwidth + border) ** 2 + border**3


class Interior:
    """Steps end at the gap, at a stall, or in the clock's last tenth, which is left for making a plan."""

    def __init__(self, problem: TwoStage, clock: Clock, cores: int) -> None:
        self._problem, self._clock, self._cores = problem, clock, cores
        self._form, order = equality_form(problem)
        self._position = np.argsort(order)
        self._size = problem.typical_size

    def estimate(
        self,
        gap: float,
        cutoff: float,
        checkpoint: Checkpoint,
        on_bound: Callable[[float, np.ndarray], None],
        start: np.ndarray | None,
    ) -> Estimate | None:
        """Of the whole relaxed problem. It gives up once the bound passes `cutoff`."""
        form, stored = self._form, checkpoint.load("interior")
        near = None if start is None else self._above_lower_limits(start)
        point = Point(**stored) if stored else starting_point(form, self._size, near)

        def on_step(point: Point, at: Measures) -> None:
            on_bound(at.bound, point.duals[self._position])
            checkpoint.save("interior", point._asdict, now=self._clock.is_nearly_out)

        found = self._converge(form, point, gap, cutoff, on_step)
        return found and self._as_estimate(*found)

    def estimate_fixed(self, plan: np.ndarray, gap: float, cutoff: float) -> Estimate | None:
        """With the plan's columns fixed, but for those that are NaN. The bound holds for such plans only."""
        fixed = self._above_lower_limits(plan)
        form, kept, rows = self._form.pinned(~np.isnan(fixed), np.nan_to_num(fixed))
        found = self._converge(form, starting_point(form, self._size), gap, cutoff, lambda *_: None)
        if found is None:
            return None
        columns, duals = np.zeros(len(kept)), np.zeros(len(self._form.rhs))
        columns[self._form.plan] = np.nan_to_num(fixed)
        columns[kept], duals[rows], bound = found
        return self._as_estimate(columns, duals, bound)

    def _as_estimate(self, columns: np.ndarray, duals: np.ndarray, bound: float) -> Estimate:
        problem = self._problem
        plan = np.clip(problem.plan_lower + columns[self._form.plan], problem.plan_lower, problem.plan_upper)
        return Estimate(plan, columns[: len(problem.cost)], duals[self._position], bound)

    def _above_lower_limits(self, plan: np.ndarray) -> np.ndarray:
        return plan[: len(self._problem.plan_lower)] - self._problem.plan_lower

    def _converge(
        self,
        form: EqualityForm,
        start: Point,
        gap: float,
        cutoff: float,
        on_step: Callable[[Point, Measures], None],
    ) -> tuple[np.ndarray, np.ndarray, float] | None:
        """The last columns, the best duals and their bound; None if there was no time for a step."""
        bound, duals, history = -np.inf, start.duals, []
        for point, at in islice(self._steps(form, start), _MOST_STEPS):
            on_step(point, at)
            if at.bound > bound:
                bound, duals = at.bound, point.duals
            history.append(at.complementarity)
            # The gap is held to the real costs, which a penalty could otherwise drown.
            real = at.objective - form.cost[form.is_penalty] @ point.columns[form.is_penalty]
            allowed = gap * max(abs(real), abs(at.objective) / 100, 1e-3)
            is_close = abs(at.objective - bound) <= allowed and at.complementarity <= 10 * allowed
            has_stalled = len(history) > _STALL_STEPS and history[-1] > 0.9 * history[-_STALL_STEPS]
            if is_close or has_stalled or bound > cutoff:
                break
        if len(history) < 2 and self._clock.is_nearly_out:
            return None
        is_worth_pinning = bound <= cutoff and relative_gap(bound, at.objective) < 1e-2
        return self._pinned(form, point, at) if is_worth_pinning else point.columns, duals, bound

    def _steps(self, form: EqualityForm, point: Point) -> Iterator[tuple[Point, Measures]]:
        """The point and its successors, until time is short or rounding error takes over."""
        at = measure(form, point)
        with ThreadPoolExecutor(self._cores) as pool:
            while True:
                is_last = self._clock.is_nearly_out or not len(form.cost)
                yield point, at
                if is_last:
                    return
                try:
                    with np.errstate(all="ignore"):
                        point = advance(form, point, at, pool)
                        at = measure(form, point)
                except np.linalg.LinAlgError:
                    return
                if not np.isfinite(at.objective + at.bound + at.complementarity):
                    return

    def _pinned(self, form: EqualityForm, point: Point, at: Measures) -> np.ndarray:
        """Put plan columns that are heading for a limit on it, and step until the others make up for that.

        An interior point builds a sliver of every candidate. Dropping the slivers alone would leave it short.
        """
        reduced = form.plan_reduced_cost(form.reduced_cost(point.duals))
        plan, width, cost = point.columns[form.plan], form.width[form.plan], form.cost[form.plan]
        at_ceiling, price = reduced < 0, np.abs(cost) + np.abs(cost - reduced)
        distance = np.where(at_ceiling, width - plan, plan)
        is_pinned = distance * price < np.abs(reduced) * np.minimum(self._size, width / 10)
        is_pinned &= np.abs(reduced) > 1e-4 * price

        columns = np.zeros(len(form.cost))
        columns[form.plan] = np.where(is_pinned & at_ceiling, width, 0)
        smaller, kept, rows = form.pinned(is_pinned, columns[form.plan])
        # A ceiling that came down with its plan column takes its dispatch along.
        inside, old_room = (half[kept] for half in np.split(point.distance, 2))
        room = smaller.room(inside)
        squeeze = np.clip((inside + room) / (inside + old_room), 1e-9, 1)
        distances = np.concatenate([inside * squeeze, np.maximum(room, old_room * squeeze)])
        start = Point(distances, point.multiplier[np.tile(kept, 2)], point.duals[rows])

        best, least = point.columns, max(10 * at.infeasibility, 10 * _FEASIBLE)
        for trial, _ in islice(self._steps(smaller, start), _MOST_PINNED_STEPS):
            columns[kept] = trial.columns
            infeasibility = np.abs(form.row_residual(columns)).max(initial=0)
            if infeasibility < least:
                best, least = columns.copy(), infeasibility
            if infeasibility < _FEASIBLE:
                break
        return best
