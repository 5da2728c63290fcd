"""The KKT conditions of the barrier problem: their residuals, and the Newton system (docs/solver.md).

The sections eliminate their own dispatch and rows. What is left here is the border: all their linking rows,
then the plan.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from scipy import sparse

from gtep.lp.sparse import selector
from gtep.on_disk import Deferred
from gtep.solve.ipm.columns import PRIMAL_REG
from gtep.solve.ipm.complementarity import TALLIES
from gtep.solve.ipm.diagonal_block import DUAL_REG
from gtep.solve.ipm.iterate import Iterate, Pairs, Residuals
from gtep.solve.ipm.schur import SchurPattern
from gtep.solve.ipm.section import Section, Substituted
from gtep.solve.ipm.standard_form import StandardForm
from gtep.solve.options import Options
from gtep.solve.runtime.memory import move_to_files, release_idle_memory
from gtep.solve.runtime.owners import Each, Owned, Owners


class Partition:
    """A problem in sections, at an iterate. The last section has every plan column, in order."""

    def __init__(self, sections: Owned[Section], options: Options) -> None:
        self.sections, self._options = sections, options
        outlines, self._is_released = sections.resize(Section.analyse), False
        self.plans = [outline.plan for outline in outlines]
        self.plan_upper, self.plan_is_penalty = outlines[-1].upper, outlines[-1].is_penalty
        self.plan_cost = self.over_plan(outline.cost for outline in outlines)
        self.column_count = len(self.plan_cost) + sum(outline.dispatch_count for outline in outlines)
        self.pair_scale = sum(np.sqrt(2 * (own.dispatch_count + len(own.plan))) for own in outlines)
        """The square root of each section's pairs, summed: scarce hours come in each operating year"""

        by_plan = sparse.vstack(
            [
                own.linking_by_plan
                @ selector(np.arange(len(own.plan)), own.plan, 1.0, (len(own.plan), len(self.plan_cost)))
                for own in outlines
            ]
        )
        ends = np.cumsum([0, *(outline.linking_by_plan.shape[0] for outline in outlines)])
        self.row_count = int(ends[-1])
        self.borders = [
            np.concatenate([np.arange(start, end), self.row_count + plan])
            for start, end, plan in zip(ends, ends[1:], self.plans, strict=False)
        ]
        constant = sparse.block_array(
            [[DUAL_REG * sparse.eye_array(self.row_count), by_plan], [by_plan.T, None]], format="csr"
        )
        of_blocks = [at[own] for at, each in zip(self.borders, outlines, strict=True) for own in each.borders]
        self.schur = SchurPattern(constant, of_blocks, self.row_count, options.factor)
        self.flops = sum(outline.flops for outline in outlines) + self.schur.flops
        """The dense arithmetic in one step"""

    @classmethod
    def of(cls, form: StandardForm, cores: int, options: Options) -> "Partition":
        """One section, in this process."""

        def put(form: StandardForm) -> Deferred[StandardForm]:
            move_to_files(form, options.runtime)
            release_idle_memory()
            return Deferred(lambda: form)

        return cls(
            Owners().make(Section, [form], np.arange(len(form.cost[form.plan])), put, cores, options), options
        )

    @cached_property
    def plan(self) -> Iterate:
        return self.sections.some([self.sections.count - 1], Section.plan_point)[0]

    def start_at(self, point: Iterate) -> "Partition":
        """For one section. Steps move the point in place."""
        self.sections.each(Section.start_at, point)
        vars(self).pop("plan", None)
        return self

    def over_plan(self, own_values: Iterable[np.ndarray]) -> np.ndarray:
        """The sum of what each section has for its plan columns."""
        total = np.zeros(len(self.plan_upper))
        for plan, values in zip(self.plans, own_values, strict=True):
            total[plan] += values
        return total

    def release(self) -> None:
        """Free the factors until the next step."""
        self.sections.resize(Section.release)
        self._is_released = True

    def with_fixed(self, plan: np.ndarray) -> "Partition":
        """At the same point, with the plan's columns fixed but for those that are NaN."""
        self.release()
        return Partition(self.sections.derive(Section.with_fixed, plan), self._options)

    def scale_multipliers(self, factor: float) -> None:
        self.plan.multiplier[:] *= factor
        self.sections.each(Section.scale_multipliers, factor)

    def residuals(self) -> Residuals:
        if self._is_released:
            self.sections.resize(Section.analyse)
            self._is_released = False
        plan, measures = self.plan, self.sections.each(Section.measure)
        cost, penalties, worth, complementarity, dual_error, primal_error = np.sum(
            [own.sums for own in measures], axis=0
        )
        reduced = self.plan_cost + self.over_plan(own.plan_reduced_cost for own in measures)
        residual = self.plan_cost + self.over_plan(own.plan_residual for own in measures)
        residual -= plan.multiplier @ [1, -1]
        return Residuals(
            objective=cost + self.plan_cost @ plan.columns,
            penalties=penalties + (self.plan_cost * plan.columns)[self.plan_is_penalty].sum(),
            bound=float(worth + np.minimum(reduced, 0) @ self.plan_upper),
            infeasibility=max(own.infeasibility for own in measures),
            complementarity=complementarity + np.vdot(plan.slack, plan.multiplier),
            dual_error=dual_error + np.abs(residual) @ plan.slack.min(axis=1),
            primal_error=abs(float(primal_error)),
            plan_residual=residual,
            plan_reduced_cost=reduced,
        )


class NewtonSystem:
    """The Newton equations at one iterate, factorised, and their latest solution: at first the predictor."""

    def __init__(self, parts: Partition, at: Residuals, is_restoring: bool) -> None:
        self._parts, plan = parts, parts.plan
        self._direction = np.empty((2, *plan.slack.shape))
        self._pairs = Pairs.of(plan, self._direction)
        self._residual = at.plan_residual * (not is_restoring)
        terms, diagonals, weights, sides = zip(
            *parts.sections.each(Section.predict, is_restoring), strict=True
        )
        self.weight = sum(weights) + self._pairs.aim(is_restoring)
        """Of all bounds together"""
        curvature = (plan.multiplier / plan.slack).sum(axis=1) + PRIMAL_REG
        diagonal = self._on_border(-curvature, diagonals)
        self._solve_schur = parts.schur.factorise(diagonal, [term for own in terms for term in own])
        self._solve(sides)

    @property
    def missed(self) -> float:
        """The most by which the direction misses a row. Not finite if rounding error has taken over."""
        return float(np.max([own.missed for own in self._found]) + 0 * self._pairs.step.sum())

    def ratios(self) -> tuple[np.ndarray, np.ndarray]:
        """The largest relative falls of a slack and of a multiplier, and the tallies of all by their bins."""
        tests = [test for own in self._found for test in own.ratios]
        falls, tallies = zip(*tests, self._pairs.ratio_test(), strict=True)
        return np.max(falls, axis=0), np.sum(tallies, axis=0).reshape(TALLIES, -1)

    def product_after(self, primal: float, dual: float) -> float:
        own = self._parts.sections.each(Section.product_after, primal, dual)
        return sum(own) + self._pairs.product_after(primal, dual)

    def correct(self, target: float) -> None:
        """Aim each pair's product at its weight times `target`."""
        self._pairs.correct(target)
        self._solve(self._parts.sections.each(Section.correct, target))

    def refine(self) -> None:
        self._solve(self._parts.sections.each(Section.refine), is_refining=True)

    def advance(self, primal: float, dual: float | None) -> None:
        """The plan goes first, as other columns' upper bounds move with it."""
        parts, plan = self._parts, self._parts.plan
        unprojected = plan.columns + primal * self._direction[1, :, 0]
        self._pairs.advance(np.zeros(len(unprojected)), primal, dual)
        points, projection = Each(map(plan.of, parts.plans)), plan.columns - unprojected
        parts.sections.each(
            Section.advance, points, Each(projection[own] for own in parts.plans), primal, dual
        )

    def _solve(self, sides: Iterable[np.ndarray], is_refining: bool = False) -> None:
        parts, (centring, step) = self._parts, self._direction
        on_plan = np.zeros(len(step)) if is_refining else self._residual - centring @ [1, -1]
        border = self._solve_schur(self._on_border(on_plan, sides))
        step[:] = np.outer(border[parts.row_count :], [1, -1]) + (step if is_refining else 0)
        self._found: list[Substituted] = parts.sections.each(
            Section.substitute, Each(border[own] for own in parts.borders), is_refining
        )

    def _on_border(self, on_plan: np.ndarray, of_sections: Iterable[np.ndarray]) -> np.ndarray:
        total = np.pad(on_plan, (self._parts.row_count, 0))
        for border, own in zip(self._parts.borders, of_sections, strict=True):
            total[border] += own
        return total
