"""A program of a split, presolved for the barrier, and the way from the barrier's point to its dispatch."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gtep.lp.program import Program
from gtep.lp.sparse import scaled
from gtep.on_disk import OnDisk
from gtep.solve.benders.search import Search
from gtep.solve.benders.separate import separate
from gtep.solve.decomposition.set_up import hours_of
from gtep.solve.ipm.iterate import Iterate, starting_point, typical_price
from gtep.solve.ipm.section import Section
from gtep.solve.ipm.standard_form import StandardForm, standard_form
from gtep.solve.options import Options
from gtep.solve.presolve.reduce import Reduction, reduce
from gtep.solve.presolve.scaling import Scaling
from gtep.solve.presolve.two_stage import Hours, TwoStage
from gtep.solve.resources import Resources
from gtep.solve.runtime.time_limit import Clock


class Place(NamedTuple):
    """Of a program in the whole. Its arrays are over the program's columns, and are read for the plan."""

    columns: np.ndarray
    """The whole's number for each"""
    unit: np.ndarray
    weight: float
    """The whole's for one of its own, in each column and in cost"""
    charged: np.ndarray
    """What a total is likely to cost through the rows that read it. Only the start allows for that"""


class Sizes(NamedTuple):
    """What the programs of a split must agree on. Its arrays are over the plan columns that are not fixed."""

    columns: np.ndarray
    """Their numbers in the whole"""
    unit: np.ndarray
    start: np.ndarray
    """Where it would have the barrier start, measured from the lower bound in the whole's units"""
    cost_unit: float
    cost_bound: float
    price: float
    typical_size: float
    typical_flow: float
    tolerance: float


class Agreed(NamedTuple):
    """Its arrays are over the whole's columns."""

    position: np.ndarray
    """Among the barrier's plan columns"""
    unit: np.ndarray
    start: np.ndarray
    cost_unit: float
    price: float
    typical_size: float


@dataclass(frozen=True)
class Presolved:
    program: Program
    scaling: Scaling
    problem: TwoStage
    reduction: Reduction
    hours: Hours

    @classmethod
    def of(cls, program: Program, options: Options) -> "Presolved":
        scaling = Scaling.of(program, options.scaling)
        problem, reduction = reduce(scaling.program, options.scaling)
        return cls(program, scaling, problem, reduction, hours_of(program, problem, options.benders))

    @property
    def plan_unit(self) -> np.ndarray:
        """Of each of the problem's plan columns, in the program's units."""
        return self.reduction.plan_unit * self.scaling.column_units(self.reduction.plan)

    @property
    def cost_unit(self) -> float:
        return self.scaling.cost_unit * self.reduction.cost_unit

    def search(self, plan: np.ndarray, is_held: np.ndarray, resources: Resources, clock: Clock) -> Search:
        """Among the plans that have these of the problem's columns as `plan` has them."""
        lower, upper = (
            np.where(is_held, plan, end) for end in (self.problem.plan_lower, self.problem.plan_upper)
        )
        held = replace(self.problem, plan_lower=lower, plan_upper=upper)
        return Search(separate(held, self.hours.subproblem), resources, clock, is_silent=True)

    def values(self, search: Search) -> np.ndarray | None:
        """The program's columns, if the search has found a feasible point."""
        if (best := search.incumbent) is None:
            return None
        values = self.reduction.values(*search.separation.original_point(best.plan, best.dispatch))
        return values * self.scaling.column_units(slice(None))

    def duals(self, row_duals: np.ndarray) -> np.ndarray:
        return self.scaling.unscaled_duals(self.reduction.duals(row_duals))


class Reduced:
    """It keeps only the barrier's form, on disk. Presolving again is quicker than keeping the rest."""

    def __init__(self, presolved: Presolved, place: Place, options: Options, scratch: Path | None) -> None:
        problem, plan, self._options, self._scratch = (
            presolved.problem,
            presolved.reduction.plan,
            options,
            scratch,
        )
        form, is_dispatch, self._rows = standard_form(problem, presolved.hours, options.factor)
        self._slacks, self._form = np.flatnonzero(~is_dispatch), OnDisk(form, scratch)
        unit, cost_unit = presolved.plan_unit * place.unit[plan], place.weight * presolved.cost_unit
        self._charged = place.charged[plan]
        form = _with_plan_charged(form, self._charged * unit / cost_unit)
        self.sizes = Sizes(
            place.columns[plan],
            unit,
            starting_point(form, problem.typical_size, options.step).columns[form.plan] * unit,
            cost_unit,
            problem.cost_bound() * cost_unit,
            typical_price(form) * cost_unit,
            problem.typical_size,
            problem.typical_flow,
            problem.tolerance,
        )

    def start(self, agreed: Agreed) -> np.ndarray:
        """As in `Sizes`, given what the others have agreed on."""
        form = self._in_units(agreed)
        return self._starting_point(form, agreed).columns[form.plan] * agreed.unit[self.sizes.columns]

    def section(self, agreed: Agreed, cores: int) -> Section:
        """At its starting point."""
        form = self._in_units(agreed)
        del self._form
        put: Callable[[StandardForm], OnDisk[StandardForm]] = partial(OnDisk, folder=self._scratch)
        section = Section(form, agreed.position[self.sizes.columns], put, cores, self._options)
        section.start_at(self._starting_point(form, agreed))
        return section

    def dispatch(self, best: Section) -> np.ndarray:
        """The problem's, from the columns that a section has kept."""
        columns = best.best_columns()
        return np.delete(columns[: len(columns) - len(self.sizes.columns)], self._slacks)

    def duals(self, section: Section, agreed: Agreed) -> np.ndarray:
        """The problem's, from those that a section has kept."""
        return section.best_duals[self._rows] * (agreed.cost_unit / self.sizes.cost_unit)

    def _starting_point(self, form: StandardForm, agreed: Agreed) -> Iterate:
        start, unit = agreed.start[self.sizes.columns], agreed.unit[self.sizes.columns]
        form = _with_plan_charged(form, self._charged * unit / agreed.cost_unit)
        return starting_point(form, agreed.typical_size, self._options.step, agreed.price, start / unit)

    def _in_units(self, agreed: Agreed) -> StandardForm:
        form, cost_factor = self._form(), self.sizes.cost_unit / agreed.cost_unit
        plan_factor = agreed.unit[self.sizes.columns] / self.sizes.unit
        factor = np.pad(plan_factor, (form.plan.start, 0), constant_values=1)
        return replace(
            form,
            offset=form.offset * cost_factor,
            cost=form.cost * factor * cost_factor,
            upper=form.upper / factor,
            upper_by_plan=scaled(form.upper_by_plan, columns=plan_factor),
            matrix_by_plan=scaled(form.matrix_by_plan, columns=plan_factor),
        )


def _with_plan_charged(form: StandardForm, charged: np.ndarray) -> StandardForm:
    return replace(form, cost=form.cost + np.pad(charged, (form.plan.start, 0)))
