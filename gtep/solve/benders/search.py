"""What a decomposition has learnt so far: its cuts, its best point, and its best bound."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from gtep.solve.benders.blocks import Blocks, Trial
from gtep.solve.benders.master import Master
from gtep.solve.benders.separate import Separation
from gtep.solve.benders.subproblem import Cut
from gtep.solve.checkpoint import Arrays, Checkpoint
from gtep.solve.data import Clock, relative_gap

_FIRST_LINK_PRICE_OVER_MEDIAN_COST = 10


class Search:
    def __init__(
        self,
        separation: Separation,
        cores: int,
        clock: Clock,
        checkpoint: Checkpoint,
        report: Callable[[str, float, float], None],
    ) -> None:
        self.separation, self.problem = separation, separation.problem
        self.cores, self.clock, self.checkpoint, self._report = cores, clock, checkpoint, report
        self.blocks = Blocks(separation, cores)
        self.is_integer = self.problem.plan_step > 0

        # Links start cheap to violate, which keeps early cuts gentle, and grow as dear as they must.
        costs = np.abs(self.problem.cost[self.problem.cost != 0])
        median, self.dearest = (float(np.median(costs)), float(costs.max())) if len(costs) else (1.0, 1.0)
        is_link = separation.is_link[: self.problem.hourly_rows]
        self.violation_price = np.where(
            is_link, _FIRST_LINK_PRICE_OVER_MEDIAN_COST * median, 10 * self.dearest
        )

        self.best: Trial | None = None
        self.centre: Trial | None = None
        self.lower_bound = -np.inf
        self.duals = np.zeros(len(self.problem.row_hour))
        """Those that prove the lower bound, unless it is an integer master's"""
        self._new_cuts: list[Cut] = []

    @property
    def upper_bound(self) -> float:
        return self.best.cost if self.best else np.inf

    @property
    def gap(self) -> float:
        return relative_gap(self.lower_bound, self.upper_bound)

    @cached_property
    def largest_cost(self) -> float:
        return self.problem.largest_cost()

    @cached_property
    def _master(self) -> Master:
        return Master(self.problem, len(self.blocks.members))

    def master(self) -> Master:
        """The master, with every cut so far. It is built on first use, as a good estimate needs none."""
        self._master.add(self._new_cuts)
        self._new_cuts = []
        return self._master

    def report(self, phase: str = "benders") -> None:
        self._report(phase, self.lower_bound, self.upper_bound)

    def raise_bound(self, bound: float, duals: np.ndarray | None = None) -> None:
        if bound > self.lower_bound:
            self.lower_bound, self.duals = bound, self.duals if duals is None else duals

    def learn_from(self, duals: np.ndarray) -> None:
        """Take a cut for each block from duals found elsewhere."""
        self._new_cuts += self.blocks.cuts(duals)
        prices = self.violation_price
        np.maximum(prices, np.minimum(2 * np.abs(duals[: len(prices)]), 100 * self.dearest), out=prices)

    def attempt(self, plan: np.ndarray, *, is_final: bool = False) -> Trial | None:
        """Dispatch a plan, keep its cuts, and keep it too if it is the best. None if time ran out.

        A final plan is held to its links, and is dispatched even if time is up.
        """
        price = self.violation_price + 100 * self.dearest * is_final
        outcome = self.blocks.dispatch(plan, price, None if is_final else self.clock)
        if outcome is None:
            return None
        trial, cuts = outcome
        self._new_cuts += cuts
        steps = plan[self.is_integer] / self.problem.plan_step[self.is_integer]
        if trial.cost < self.upper_bound and np.abs(steps - steps.round()).max(initial=0) < 1e-12:
            settled = self.blocks.settle(trial)
            if settled and settled.cost < self.upper_bound:
                self.best = settled
        self.report()
        return trial

    def save(self, *, now: bool = False) -> None:
        if self.centre is not None:
            self.checkpoint.save("benders", self._state, now=now)

    def resume(self) -> bool:
        """Start from the checkpoint, if there is one."""
        stored = self.checkpoint.load("benders")
        if not stored:
            return False
        members = [self.blocks.members[block] for block in stored["cut_blocks"]]
        ends = np.cumsum([member.rows.stop - member.rows.start for member in members])
        self._new_cuts = [
            member.cut(duals)
            for member, duals in zip(members, np.split(stored["cut_duals"], ends), strict=False)
        ]
        self.violation_price = stored["violation_price"]
        if "best_plan" in stored:
            violation = np.zeros(len(self.violation_price))
            self.best = Trial(
                stored["best_plan"], stored["best_dispatch"], float(stored["best_cost"]), violation
            )
        self.raise_bound(float(stored["lower_bound"]), stored["duals"])
        self.report("resumed")
        self.centre = self.attempt(stored["centre"])
        return True

    def _state(self) -> Arrays:
        assert self.centre is not None
        cuts = self.master().cuts
        state = {
            "centre": self.centre.plan,
            "violation_price": self.violation_price,
            "cut_blocks": np.array([cut.block for cut in cuts]),
            "cut_duals": np.concatenate([cut.duals for cut in cuts]),
            "lower_bound": np.array(self.lower_bound),
            "duals": self.duals,
        }
        if self.best:
            state |= {
                "best_plan": self.best.plan,
                "best_dispatch": self.best.dispatch,
                "best_cost": np.array(self.best.cost),
            }
        return state
