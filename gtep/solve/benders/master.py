"""The master problem: the plan's own rows, and a model of each block's cost made of cuts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from gtep.errors import SolveError
from gtep.lp import highs
from gtep.lp.sparse import scaled
from gtep.solve.benders.subproblem import Cut
from gtep.solve.options import BendersOptions
from gtep.solve.presolve.two_stage import TwoStage
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import no_plan_exists, no_plan_in_time

_COST_UNIT_PER_SIZE = 100

_BRANCHING_ONLY = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
}
"""On a small, dense master these cost ten times what they save."""


@dataclass(frozen=True)
class Proposal:
    plan: np.ndarray
    value: float
    reduced: np.ndarray
    """The reduced cost of each plan column"""


@dataclass(frozen=True)
class IntegerProposal:
    plan: np.ndarray | None
    bound: float
    """On every plan in whole steps"""
    is_finished: bool


class Master:
    """Works in units of the problem's typical size, in which its numbers are near 1."""

    def __init__(self, problem: TwoStage, blocks: int, clock: Clock, options: BendersOptions) -> None:
        self._problem, self._blocks, self._first_row = problem, blocks, problem.hourly_rows
        self._clock, self._options = clock, options
        self._unit = problem.typical_size
        self._cost_unit = self._unit * _COST_UNIT_PER_SIZE
        self._own_rows = len(problem.row_hour) - self._first_row
        self._plans = len(problem.plan_cost)
        least_cost = np.bincount(problem.hour, np.minimum(problem.cost, 0) * problem.largest_upper(), blocks)
        self._least_cost = least_cost / self._cost_unit
        self.cuts: list[Cut] = []
        self._idle = np.zeros(0, dtype=int)
        self._solver = self._new_solver(
            np.full(self._plans, self._unit),
            presolve="off",
            solver="simplex",
            primal_feasibility_tolerance=1e-9,
            simplex_dual_edge_weight_strategy=highs.DEVEX,
            simplex_scale_strategy=0,
        )

    def add(self, cuts: list[Cut]) -> None:
        self._add_rows(self._solver, cuts, np.full(self._plans, self._unit))
        self.cuts += cuts
        self._idle = np.pad(self._idle, (0, len(cuts)))

    def solve(self, lower: np.ndarray, upper: np.ndarray) -> Proposal | None:
        """The best plan between these limits by the cuts so far, if any, with integers relaxed."""
        solver = self._solver_within(lower, upper)
        status = self._run()
        for retry in ({}, {"presolve": "on", "primal_feasibility_tolerance": 1e-7}, {"solver": "ipm"}):
            if status == highs.Status.kOptimal or (retry and status in highs.INFEASIBLE):
                break
            solver.clearSolver()
            highs.set_options(solver, **retry)
            status = self._run()
        highs.set_options(solver, presolve="off", solver="simplex", primal_feasibility_tolerance=1e-9)
        if status in highs.INFEASIBLE:
            return None
        if status != highs.Status.kOptimal:
            raise SolveError(f"HiGHS failed on the master problem ({status.name}). Try method=direct.")

        found = solver.getSolution()
        self._row_duals = np.array(found.row_dual)
        self._idle = np.where(self._row_duals[self._own_rows :] == 0, self._idle + 1, 0)
        plan = np.clip(np.array(found.col_value)[: self._plans] * self._unit, lower, upper)
        reduced = np.array(found.col_dual)[: self._plans] * self._cost_unit / self._unit
        return Proposal(plan, self._value(solver.getInfo().objective_function_value), reduced)

    def bound(self, lower: np.ndarray, upper: np.ndarray, enough: float) -> float:
        """On the value that `solve` would find. The dual simplex method stops once it has proved `enough`."""
        solver = self._solver_within(lower, upper)
        highs.set_options(solver, objective_bound=(enough - self._problem.offset) / self._cost_unit)
        status = self._run()
        highs.set_options(solver, objective_bound=np.inf)
        if status == highs.Status.kOptimal:
            return self._value(solver.getInfo().objective_function_value)
        return enough if status in (highs.Status.kObjectiveBound, highs.Status.kInfeasible) else -np.inf

    def _run(self) -> Any:
        """Among nearly equal cuts the simplex method can cycle."""
        size = self._own_rows + len(self.cuts) + self._plans + self._blocks
        most = self._options.master_iterations_over_size * size + self._options.min_master_iterations
        highs.set_options(self._solver, simplex_iteration_limit=most)
        status = highs.run(self._solver, max(self._clock.remaining_s, self._options.min_master_s))
        if status == highs.Status.kTimeLimit:
            raise no_plan_in_time()
        return status

    def _solver_within(self, lower: np.ndarray, upper: np.ndarray) -> highs.Solver:
        columns = np.arange(self._plans, dtype=np.int32)
        self._solver.changeColsBounds(self._plans, columns, lower / self._unit, upper / self._unit)
        return self._solver

    def duals(self) -> np.ndarray:
        """Duals for all the problem's rows: each block's, mixed as the last solve mixed its cuts."""
        duals = np.zeros(len(self._problem.row_hour))
        duals[self._first_row :] = self._row_duals[: self._own_rows] * self._cost_unit / self._unit
        starts = np.searchsorted(self._problem.row_hour[: self._first_row], np.arange(self._blocks))
        for cut, weight in zip(self.cuts, self._row_duals[self._own_rows :], strict=True):
            if weight > 0:
                duals[starts[cut.block] : starts[cut.block] + len(cut.duals)] += weight * cut.duals
        return duals

    def drop_idle_cuts(self) -> None:
        """Call only after progress, or the same cuts could come and go for ever."""
        is_idle = self._idle >= self._options.idle_solves
        rows = (self._own_rows + np.flatnonzero(is_idle)).astype(np.int32)
        self._solver.deleteRows(len(rows), rows)
        self.cuts = [cut for cut, drop in zip(self.cuts, is_idle, strict=True) if not drop]
        self._idle = self._idle[~is_idle]

    def integer_problem(
        self,
        gap: float,
        most_nodes: int,
        start: np.ndarray | None,
        excluded: list[np.ndarray],
        most_changes: int | None = None,
    ) -> Callable[[Clock], IntegerProposal]:
        """What finds the best plan in whole steps by the cuts so far, and may do so on a thread of its own.

        The plan makes none of the excluded plans' choices, and changes at most so many of those of `start`.
        """
        step = self._problem.plan_step
        unit, whole = np.where(step > 0, step, self._unit), np.flatnonzero(step).astype(np.int32)
        limits = {"mip_rel_gap": gap, "mip_abs_gap": 0.0, "mip_max_nodes": most_nodes}
        solver = self._new_solver(unit, step > 0, mip_feasibility_tolerance=1e-7, **limits, **_BRANCHING_ONLY)
        self._add_rows(solver, self.cuts, unit)
        solver.changeObjectiveOffset(self._problem.offset / self._cost_unit)
        for plan in excluded:
            is_on = (plan / unit)[whole] > 0.5
            solver.addRow(1.0 - is_on.sum(), np.inf, len(whole), whole, 1.0 - 2 * is_on)
        if start is not None:
            chosen = (start / unit)[whole].round()
            if most_changes:  # Local branching (Fischetti and Lodi 2003), over the columns at a bound.
                sign = 1.0 * (chosen == 0) - (chosen + 0.5 > (self._problem.plan_upper / unit)[whole])
                solver.addRow(-np.inf, most_changes + sign @ chosen, len(whole), whole, sign)
            solver.setSolution(len(whole), whole, chosen)
        return partial(self._solve_integer, solver, unit)

    def _solve_integer(self, solver: Any, unit: np.ndarray, clock: Clock) -> IntegerProposal:
        step = self._problem.plan_step
        solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(clock.expired))

        status = highs.run(solver, max(clock.remaining_s / 2, self._options.min_master_s))
        if status in highs.INFEASIBLE:
            raise no_plan_exists()
        if status != highs.Status.kOptimal and status not in highs.STOPPED:
            raise SolveError(f"HiGHS failed on the integer master ({status.name}). Try method=direct.")
        if not highs.has_feasible_point(solver):
            return IntegerProposal(None, -np.inf, is_finished=False)
        plan = np.array(solver.getSolution().col_value)[: self._plans]
        bound = solver.getInfo().mip_dual_bound * self._cost_unit
        return IntegerProposal(
            np.where(step > 0, plan.round(), plan) * unit, bound, status == highs.Status.kOptimal
        )

    def _value(self, objective: float) -> float:
        return self._problem.offset + objective * self._cost_unit

    def _new_solver(self, unit: np.ndarray, is_integer: np.ndarray | None = None, **options: Any) -> Any:
        problem, rows = self._problem, slice(self._first_row, None)
        matrix = scaled(problem.matrix_by_plan[rows], columns=unit / self._unit)
        matrix.resize((self._own_rows, self._plans + self._blocks))
        return highs.new_solver(
            np.concatenate([problem.plan_cost * unit / self._cost_unit, np.ones(self._blocks)]),
            np.concatenate([problem.plan_lower / unit, self._least_cost]),
            np.concatenate([problem.plan_upper / unit, np.full(self._blocks, np.inf)]),
            matrix,
            problem.row_lower[rows] / self._unit,
            problem.row_upper[rows] / self._unit,
            None if is_integer is None else np.pad(is_integer, (0, self._blocks)),
            **options,
        )

    def _add_rows(self, solver: Any, cuts: list[Cut], unit: np.ndarray) -> None:
        if not cuts:
            return
        columns = np.concatenate([np.append(cut.columns, self._plans + cut.block) for cut in cuts])
        values = np.concatenate(
            [np.append(-cut.slope * unit[cut.columns] / self._cost_unit, 1) for cut in cuts]
        )
        starts = np.cumsum([0] + [len(cut.columns) + 1 for cut in cuts[:-1]])
        lower = np.array([cut.constant for cut in cuts]) / self._cost_unit
        upper = np.full(len(cuts), np.inf)
        solver.addRows(
            len(cuts), lower, upper, len(values), starts.astype(np.int32), columns.astype(np.int32), values
        )
