"""Dispatch every block under a trial plan, on all cores, and make a feasible point of the result."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gtep.lp import highs
from gtep.solve.benders.separate import Separation
from gtep.solve.benders.subproblem import Cut, Dispatch, Subproblem
from gtep.solve.options import BendersOptions
from gtep.solve.runtime.threads import thread_pool

_REPAIR_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Trial:
    plan: np.ndarray
    dispatch: np.ndarray
    cost: float
    violation: np.ndarray
    """Of each row of the blocks, or 0 where it is within tolerance"""

    def merit(self, elastic_penalty: np.ndarray) -> float:
        return self.cost + float(elastic_penalty @ self.violation)


class SecondStage:
    def __init__(self, separation: Separation, cores: int, options: BendersOptions) -> None:
        self._separation, self._cores, self._has_run = separation, cores, False
        problem = separation.problem
        rows, self._may_keep_loaded = (
            problem.hourly_rows,
            len(problem.cost) <= options.max_columns_kept_loaded,
        )
        count = int(max(problem.hour.max(initial=0), problem.row_hour.max(initial=0))) + 1
        self.members = [
            Subproblem(problem, number, separation.is_link, rows, options) for number in range(count)
        ]

        self.is_master_only = problem.plan_step == 0
        for member in self.members:
            self.is_master_only[member.plan_columns] = False
        self._plan_rows = problem.matrix_by_plan[rows:], problem.row_lower[rows:], problem.row_upper[rows:]

    def cuts(self, duals: np.ndarray) -> list[Cut]:
        return [member.cut(duals[member.rows]) for member in self.members]

    def dispatch(
        self, plan: np.ndarray, elastic_penalty: np.ndarray, seconds_for: Callable[[Subproblem], float]
    ) -> tuple[Trial, list[Cut]] | None:
        """None if time ran out. Blocks share nothing, so the answer does not depend on the threads."""
        # After a barrier solve, the first pass is usually the last.
        keeps_loaded = self._has_run and self._may_keep_loaded
        self._has_run = True

        def solve(member: Subproblem) -> tuple[Dispatch, Cut] | None:
            found = member.solve(plan, elastic_penalty, seconds_for(member))
            if found is None:
                return None
            cut = member.cut(found.duals)
            if not keeps_loaded:
                member.release()
            return found, cut

        with thread_pool(self._cores) as pool:
            solved = [outcome for outcome in pool.map(solve, self.members) if outcome]
        if len(solved) < len(self.members):
            return None
        dispatch = np.concatenate([found.values for found, _ in solved])
        violation = np.concatenate([found.violation for found, _ in solved])
        violation[violation <= self._separation.problem.tolerance] = 0
        return self._trial(plan, dispatch, violation), [cut for _, cut in solved]

    def repair(self, trial: Trial) -> Trial | None:
        """The feasible point that a trial's dispatch makes, if any.

        Blocks need not have kept to their allocations. The plan columns that no block reads, such as trades
        and shortfalls, are solved again for what the blocks really used.
        """
        separation, problem = self._separation, self._separation.problem
        violation = trial.violation.copy()
        violation[separation.allocation_rows] = 0
        if violation.any():
            return None
        plan, free = trial.plan.copy(), self.is_master_only
        plan[separation.allocations], plan[free] = separation.allocations_of(trial.dispatch), 0

        matrix, lower, upper = self._plan_rows
        used, is_open = matrix @ plan, np.diff(matrix[:, free].indptr) > 0
        if self._broken_plan_rows(plan)[~is_open].any():
            return None
        if free.any():
            solver = highs.new_solver(
                problem.plan_cost[free],
                problem.plan_lower[free],
                problem.plan_upper[free],
                matrix[is_open][:, free],
                (lower - used)[is_open],
                (upper - used)[is_open],
                presolve="off",
                primal_feasibility_tolerance=_REPAIR_TOLERANCE,
            )
            # Where large terms cancel, HiGHS will not call a point optimal. Any feasible one will do.
            if highs.run(solver) not in highs.INFEASIBLE and highs.has_feasible_point(solver):
                plan[free] = solver.getSolution().col_value
            else:  # As where the trial keeps to its rows only within the tolerance.
                plan[free] = trial.plan[free]
                if not self.allows(plan):
                    return None
        return self._trial(plan, trial.dispatch, violation)

    def allows(self, plan: np.ndarray) -> bool:
        """Whether a plan keeps to its own rows."""
        return not self._broken_plan_rows(plan).any()

    def _broken_plan_rows(self, plan: np.ndarray) -> np.ndarray:
        matrix, lower, upper = self._plan_rows
        used = matrix @ plan
        rounding = self._separation.problem.tolerance + 1e-9 * (abs(matrix) @ np.abs(plan))
        return np.maximum(lower - used, used - upper) > rounding

    def _trial(self, plan: np.ndarray, dispatch: np.ndarray, violation: np.ndarray) -> Trial:
        problem = self._separation.problem
        cost = problem.offset + float(problem.plan_cost @ plan + problem.cost @ dispatch)
        return Trial(plan, dispatch, cost, violation)
