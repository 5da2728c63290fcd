"""The state of a decomposition: its cut pool, incumbent, stability centre and lower bound."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gtep.solve.benders.master import Master
from gtep.solve.benders.second_stage import SecondStage, Trial
from gtep.solve.benders.separate import Separation
from gtep.solve.benders.subproblem import Cut, Subproblem
from gtep.solve.resources import Resources
from gtep.solve.runtime.checkpoint import Arrays, Checkpoint
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import relative_gap


class PlanLimits(NamedTuple):
    upper: np.ndarray
    bound_beyond: float
    """On the cost of every plan that passes them"""


class Search:
    def __init__(
        self, separation: Separation, resources: Resources, clock: Clock, is_silent: bool = False
    ) -> None:
        self.separation, self.clock, self.is_silent = separation, clock, is_silent
        self.resources, self.options = resources, resources.options
        self.problem = replace(separation.problem, plan_upper=separation.problem.plan_upper.copy())
        """Its plan's limits come down as `limit_plan` rules plans out"""
        self._bound_ruled_out = np.inf
        self.checkpoint = Checkpoint(resources, separation.problem)
        self.second_stage = SecondStage(separation, resources.cores, self.options.benders)
        self.is_integer = self.problem.plan_step > 0

        costs = np.abs(self.problem.cost[self.problem.cost != 0])
        median, self.max_cost = (float(np.median(costs)), float(costs.max())) if len(costs) else (1.0, 1.0)
        self.max_cost = max(self.max_cost, self._highest_yearly_price())
        is_link = separation.is_link[: self.problem.hourly_rows]
        link_penalty = self.options.benders.link_penalty_over_median_cost * median
        self.elastic_penalty = np.where(is_link, link_penalty, 10 * self.max_cost)

        self.incumbent: Trial | None = None
        self.centre: Trial | None = None
        self.lower_bound = -np.inf
        self.duals = np.zeros(len(self.problem.row_hour))
        """Those that prove the lower bound, unless it is an integer master's"""
        self.barrier_gap = np.inf
        """The gap that a finished barrier solve aimed for"""
        self._new_cuts: list[Cut] = []
        self._new_duals: list[np.ndarray] = []

    def _highest_yearly_price(self) -> float:
        """What a unit of a yearly row may cost. Under CVaR, nearly all running cost is paid through one."""
        problem = self.problem
        rows = problem.matrix_by_plan[problem.hourly_rows :]
        entries = rows[np.diff(rows[:, self.separation.allocations].indptr) > 0].tocoo()
        is_paid = (self.second_stage.is_master_only & ~problem.plan_is_penalty)[entries.col]
        return float(np.abs(problem.plan_cost[entries.col] / entries.data)[is_paid].max(initial=0))

    @property
    def upper_bound(self) -> float:
        return self.incumbent.cost if self.incumbent else np.inf

    @property
    def gap(self) -> float:
        return relative_gap(self.lower_bound, self.upper_bound)

    @cached_property
    def cost_bound(self) -> float:
        return self.problem.cost_bound()

    @cached_property
    def _master(self) -> Master:
        return Master(self.problem, len(self.second_stage.members), self.clock, self.options.benders)

    def master(self) -> Master:
        """The master, with every cut so far. Built on first use, as a good barrier solution needs none."""
        given = [cut for duals in self._new_duals for cut in self.second_stage.cuts(duals)]
        self._master.add(given + self._new_cuts)
        self._new_duals, self._new_cuts = [], []
        return self._master

    def report(self, phase: str = "improving the plan") -> None:
        if not self.is_silent:
            self.clock.report(phase, self.lower_bound, self.upper_bound)

    def raise_bound(self, bound: float, duals: np.ndarray | None = None) -> None:
        """`bound` need only hold within the plan's present limits."""
        if (bound := min(bound, self._bound_ruled_out)) > self.lower_bound:
            self.lower_bound, self.duals = bound, self.duals if duals is None else duals

    def limit_plan(self, column: int, upper: float, bound_beyond: float) -> None:
        self.problem.plan_upper[column] = upper
        self._bound_ruled_out = min(self._bound_ruled_out, bound_beyond)

    @property
    def limits(self) -> PlanLimits:
        return PlanLimits(self.problem.plan_upper.copy(), self._bound_ruled_out)

    @contextmanager
    def within(self, limits: PlanLimits) -> Iterator[None]:
        """After this, the limits are again what they were before it."""
        before = self.limits
        self.problem.plan_upper[:], self._bound_ruled_out = limits
        try:
            yield
        finally:
            self.problem.plan_upper[:], self._bound_ruled_out = before

    def add_cuts_from(self, duals: np.ndarray) -> None:
        """Take a cut for each block from duals found elsewhere."""
        self._new_duals.append(duals)
        penalty = self.elastic_penalty
        np.maximum(penalty, np.minimum(2 * np.abs(duals[: len(penalty)]), 100 * self.max_cost), out=penalty)

    def start_near(self, dispatch: np.ndarray, duals: np.ndarray) -> None:
        """For the next attempt: the barrier's dispatch of the original problem, and separated duals."""
        inner = self.separation.inner(dispatch)
        for member in self.second_stage.members:
            member.start_near(inner, duals)

    def attempt(
        self, plan: np.ndarray, *, is_final: bool = False, keeps_allocations: bool = True
    ) -> Trial | None:
        """Dispatch a plan, keep its cuts, and keep it too if it is the best. None if time ran out.

        A final plan is held to its links, and is dispatched even if time is up, unless the barrier's
        dispatch can stand in.
        """
        penalty = self.elastic_penalty + 100 * self.max_cost * is_final
        if not keeps_allocations:
            rows = self.separation.allocation_rows
            penalty[rows] = self.elastic_penalty[rows]

        def seconds_for(member: Subproblem) -> float:
            if not is_final:
                return self.clock.remaining_s
            return self.clock.overtime_s if member.has_interior_point and keeps_allocations else np.inf

        outcome = self.second_stage.dispatch(plan, penalty, seconds_for)
        if outcome is None:
            return None
        trial, cuts = outcome
        self._new_cuts += cuts
        steps = plan[self.is_integer] / self.problem.plan_step[self.is_integer]
        if trial.cost < self.upper_bound and np.abs(steps - steps.round()).max(initial=0) < 1e-12:
            repaired = self.second_stage.repair(trial)
            if repaired and repaired.cost < self.upper_bound:
                self.incumbent = repaired
        self.report()
        return trial

    def save(self, *, now: bool = False) -> None:
        if self.centre is not None:
            self.checkpoint.save("search", self._state, now=now)

    def resume(self) -> bool:
        """Start from the checkpoint, if there is one."""
        stored = self.checkpoint.load("search")
        if not stored:
            return False
        members = [self.second_stage.members[block] for block in stored["cut_blocks"]]
        ends = np.cumsum([member.rows.stop - member.rows.start for member in members])
        self._new_cuts = [
            member.cut(duals)
            for member, duals in zip(members, np.split(stored["cut_duals"], ends), strict=False)
        ]
        self.elastic_penalty, self.barrier_gap = stored["elastic_penalty"], float(stored["barrier_gap"])
        if "best_plan" in stored:
            violation = np.zeros(len(self.elastic_penalty))
            self.incumbent = Trial(
                stored["best_plan"], stored["best_dispatch"], float(stored["best_cost"]), violation
            )
        self.raise_bound(float(stored["lower_bound"]), stored["duals"])
        self.report("resuming")
        self.centre = self.attempt(stored["centre"])
        return True

    def _state(self) -> Arrays:
        assert self.centre is not None
        cuts = self.master().cuts
        state = {
            "centre": self.centre.plan,
            "elastic_penalty": self.elastic_penalty,
            "cut_blocks": np.array([cut.block for cut in cuts]),
            "cut_duals": np.concatenate([cut.duals for cut in cuts]),
            "lower_bound": np.array(self.lower_bound),
            "duals": self.duals,
            "barrier_gap": np.array(self.barrier_gap),
        }
        if self.incumbent:
            state |= {
                "best_plan": self.incumbent.plan,
                "best_dispatch": self.incumbent.dispatch,
                "best_cost": np.array(self.incumbent.cost),
            }
        return state
