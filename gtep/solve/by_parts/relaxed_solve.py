"""One barrier solve over all the parts, and then each part's dispatch under the plan that it reached."""

import logging
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from gtep.errors import SolveError
from gtep.lp.program import Program
from gtep.on_disk import Deferred, OnDisk
from gtep.solve.benders.first_plan import nearest_plan
from gtep.solve.by_parts.checkpoint import PartsCheckpoint
from gtep.solve.by_parts.dispatch import Dispatched, Order, dispatch_part
from gtep.solve.by_parts.limits import owner_limits
from gtep.solve.by_parts.reduced import Agreed, Place, Presolved, Reduced, Sizes
from gtep.solve.by_parts.split import PartTask, Split
from gtep.solve.ipm.central_path import CentralPath
from gtep.solve.ipm.iterate import Residuals
from gtep.solve.ipm.newton import Partition
from gtep.solve.ipm.section import Section
from gtep.solve.options import Options
from gtep.solve.resources import Resources
from gtep.solve.runtime.owners import Each, Owners
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import (
    DEFAULT_GAP,
    PartDispatch,
    Solution,
    no_plan_exists,
    no_plan_in_time,
    relative_gap,
    status_at,
)
from gtep.solve.years.joint_columns import with_joint_columns_solved

_LOG = logging.getLogger("gtep.solve")


class RelaxedSolve:
    """Of the LP relaxation. The parts are numbered from 0, and what they share comes last."""

    def __init__(self, program: Program, gap: float, clock: Clock, resources: Resources) -> None:
        self._split, self._gap, self._clock, self._resources = Split.of(program), gap, clock, resources
        self._checkpoint, tasks = PartsCheckpoint(resources, program), self._split.tasks
        limits = owner_limits([task.layout.detached.size for task in tasks], resources)
        self._owners = Owners(limits, resources.ranks)
        _LOG.debug("parts=%d at_once=%d held_gb=%.1f", len(tasks), limits.at_once, limits.held_bytes / 1e9)
        self._cores, options = max(1, resources.cores // limits.at_once), resources.options
        blocks = -(-options.factor.max_blocks // len(tasks))
        barrier = replace(options.barrier, steps_to_finish=options.parts.steps_to_finish)
        self._options = replace(options, barrier=barrier, factor=replace(options.factor, max_blocks=blocks))
        self._bound = self._plan_only_bound()
        """In the program's money"""

    def run(self) -> Solution:
        clock, options, best = self._clock, self._resources.options, None
        clock.report("preparing the operating years", self._bound, np.inf)
        parts = self._set_up()
        is_rough = self._gap > DEFAULT_GAP
        for margin in (options.parts.rough_barrier_margin,) * is_rough + (options.method.barrier_margin,):
            at = self._follow(parts, self._gap / margin, settles_prices=not is_rough)
            try:
                found = self._plan(parts, at)
            except SolveError:
                if best is None:
                    raise
                break
            best = min(found, best or found, key=lambda solution: solution.objective)
            best = replace(
                best, lower_bound=self._bound, duals=found.duals, dispatch_duals=found.dispatch_duals
            )
            clock.report("improving the plan", self._bound, best.objective)
            if best.gap <= self._gap or clock.is_nearly_out:
                break
        assert best
        return replace(
            best, status=status_at(best.gap, self._gap, clock.is_nearly_out), history=clock.history()
        )

    def _plan_only_bound(self) -> float:
        """With every column at its cheaper limit."""
        program = self._split.program
        return float(np.minimum(program.cost * program.lower, program.cost * program.upper).sum())

    def _set_up(self) -> Partition:
        split, options, scratch = self._split, self._options, self._resources.scratch
        self._reduced = self._owners.make(_reduce_part, split.tasks, split.charged(), options, scratch)
        sizes: list[Sizes] = self._reduced.each(getattr, "sizes")
        unit, start = np.full((2, len(split.program.cost)), np.nan)
        for own in sizes:
            unit[own.columns] = np.fmin(unit[own.columns], own.unit)
            start[own.columns] = np.fmax(start[own.columns], own.start)
        cost_unit, price, size, flow = (
            float(np.mean([getattr(own, name) for own in sizes]))
            for name in ("cost_unit", "price", "typical_size", "typical_flow")
        )

        shared, self._shared_unit = split.shared_program(unit, size)
        self._shared = Presolved.of(shared, options)
        place = Place(np.arange(len(unit)), self._shared_unit, 1.0, np.zeros(len(unit)))
        self._reduced.add(Reduced, self._shared, place, options, scratch)
        own = self._reduced.some([len(sizes)], getattr, "sizes")[0]
        position = np.zeros(len(unit), int)
        position[own.columns], unit[own.columns] = np.arange(len(own.columns)), own.unit
        self._agreed = Agreed(position, unit, start, cost_unit, price / cost_unit, size)
        start[own.columns] = self._reduced.some([len(sizes)], Reduced.start, self._agreed)[0]
        self._cost_bound = split.offset + sum(each.cost_bound for each in (*sizes, own))
        self._rounding_size = min(size, options.barrier.max_size_over_flow * flow)
        self._path = CentralPath(self._clock, options, min(each.tolerance for each in sizes))

        sections = self._reduced.derive(Reduced.section, self._agreed, self._cores)
        self._proven = self._checkpoint.resume(sections)
        """The bound that the sections' best duals prove"""
        self._is_resumed = self._proven > -np.inf
        if self._is_resumed:
            self._clock.report("resuming", max(self._bound, self._proven), np.inf)
        return Partition(sections, options)

    def _follow(self, parts: Partition, gap: float, settles_prices: bool) -> Residuals:
        clock, unit, offset = self._clock, self._agreed.cost_unit, self._split.offset
        cutoff, steps, ranks = (self._cost_bound - offset) / unit, -1, self._resources.ranks
        sent_bytes, parallel_s = (ranks.bytes_sent, ranks.parallel_s) if ranks else (0, 0.0)
        started = time.perf_counter()
        with clock.costs_in(unit, offset):
            for at in self._path.follow(parts, gap, cutoff, settles_prices):
                if (bound := at.bound * unit + offset) > self._proven:
                    parts.sections.each(Section.keep_duals)
                    self._proven = bound
                self._bound, steps = max(self._bound, self._proven), steps + 1
                clock.report("estimating the least cost", (self._bound - offset) / unit, np.inf)
                if steps:
                    self._checkpoint.save(parts, self._proven, now=clock.is_nearly_out)
        if ranks and steps:
            _LOG.debug(
                "ranks=%d bytes_sent_in_a_step=%d serial_share=%.4f",
                ranks.count,
                (ranks.bytes_sent - sent_bytes) // steps,
                1 - (ranks.parallel_s - parallel_s) / (time.perf_counter() - started),
            )
        if self._bound > self._cost_bound:
            raise no_plan_exists()
        if not (steps or self._is_resumed) and clock.is_nearly_out:
            raise no_plan_in_time()
        self._is_resumed = True
        return at

    def _plan(self, parts: Partition, at: Residuals) -> Solution:
        clock, path, options = self._clock, self._path, self._resources.options
        bound = (self._bound - self._split.offset) / self._agreed.cost_unit
        gap_left = max(relative_gap(bound, at.objective), at.complementarity / max(abs(at.objective), 1) / 10)
        with clock.costs_in(self._agreed.cost_unit, self._split.offset):
            if gap_left < options.barrier.near_gap:
                best, infeasibility = path.round_to_bounds(parts, at, self._rounding_size)
            else:
                best, infeasibility = parts, path.restore(parts)
        parts.release()
        clock.report("running the plan", self._bound, np.inf)

        last = [len(self._split.tasks)]
        columns = best.sections.some(last, Section.best_columns)[0]
        plan = columns[len(columns) - len(parts.plan_cost) :]
        is_near = infeasibility <= path.tolerance or gap_left < options.barrier.near_gap
        values = self._shared_values(plan, is_feasible=infeasibility <= path.tolerance)
        duals = self._shared.duals(self._reduced.some(last, Reduced.duals, parts.sections, self._agreed)[0])
        order = Order(values, is_near, self._gap, time.time() + clock.overtime_s)
        return self._dispatched(order, best, parts, duals)

    def _shared_values(self, plan: np.ndarray, is_feasible: bool) -> np.ndarray:
        """The whole's columns, from the barrier's plan or else the nearest that keeps to the shared rows."""
        shared, problem = self._shared, self._shared.problem
        plan = np.clip(problem.plan_lower + plan, problem.plan_lower, problem.plan_upper)
        if not is_feasible:
            nearest = nearest_plan(problem, plan, problem.plan_upper, self._resources.options.benders)
            if nearest is None:
                raise SolveError("The barrier reached no plan that keeps to the rules on investment.")
            plan = nearest
        values = shared.reduction.values(plan, np.zeros(0))
        return values * shared.scaling.column_units(slice(None)) * self._shared_unit

    def _dispatched(self, order: Order, best: Partition, parts: Partition, duals: np.ndarray) -> Solution:
        program, tasks, scratch = self._split.program, self._split.tasks, self._resources.scratch
        arguments = (
            best.sections,
            parts.sections,
            Each(tasks),
            self._agreed,
            order,
            self._cores,
            self._options,
        )
        found = self._owners.keep(dispatch_part, range(len(tasks)), (self._reduced, *arguments))
        values, dispatch, dispatch_duals = order.plan.copy(), {}, dict[str, Deferred[np.ndarray]]()
        for number, task in enumerate(tasks):
            own, name = Dispatched(*found.some([number], tuple)[0]), task.layout.part.name
            values[task.columns] = np.where(np.isnan(own.own), values[task.columns], own.own)
            dispatch[name] = PartDispatch(OnDisk(own.values, scratch), own.least, own.most)
            dispatch_duals[name] = OnDisk(own.duals, scratch)
        values = with_joint_columns_solved(program, values)
        history = self._clock.history()
        return Solution(
            "stalled",
            float(program.cost @ values),
            self._bound,
            values,
            duals,
            "decompose",
            history,
            dispatch=dispatch,
            dispatch_duals=dispatch_duals,
        )


def _reduce_part(task: PartTask, charged: np.ndarray, options: Options, scratch: Path | None) -> Reduced:
    stated = task.state()
    columns = np.zeros(len(stated.program.cost), np.int32)
    columns[stated.plan] = stated.columns
    place = Place(columns, np.ones(len(columns)), task.weight, charged[columns])
    return Reduced(Presolved.of(stated.program, options), place, options, scratch)
