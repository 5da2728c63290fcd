"""The stages that make results. They hand them on flattened, as users' rules read what a stage stores."""

from functools import partial
from pathlib import Path
from typing import Any

from gtep.alternatives.find import keeping_its_mw
from gtep.case.operating_years.make_horizon import Horizon
from gtep.findings import from_record
from gtep.full_year import value_of_planning
from gtep.full_year.check_or_refine import run_full_year
from gtep.full_year.evaluate import evaluate_year, evaluation
from gtep.lp.program import Program
from gtep.model.joined_years import Extension
from gtep.model.user_constraints import Constraints, add_user_constraints
from gtep.periods.periods import HorizonPeriods
from gtep.results.horizon.collect_horizon import collect_horizon
from gtep.results.horizon.operating_years import Label, flattened
from gtep.results.record import Results
from gtep.settings import Settings
from gtep.solve.resources import Resources
from gtep.solve.solution import Solution
from gtep.target_search.cuts import with_cuts
from gtep.target_search.search import TargetPlan


def collect(
    horizon: Horizon,
    periods: HorizonPeriods,
    settings: Settings,
    program: Program,
    solution: Solution,
    target_plan: TargetPlan | None,
    records: list[dict[str, Any]],
    resources: Resources,
) -> Results:
    """`records` are the findings on the inputs."""
    if target_plan:
        program, solution = with_cuts(program, horizon, target_plan.cuts), target_plan.solution
    return flattened(
        collect_horizon(horizon, periods, settings, program, solution, map(from_record, records), resources)
    )


def full_year(
    horizon: Horizon,
    settings: Settings,
    clustered: Results,
    target_plan: TargetPlan | None,
    resources: Resources,
    source: Constraints | None,
) -> Results:
    cuts = target_plan.cuts if target_plan else ()
    extend = _extension(source)
    if settings.full_year == "refine":
        extend = keeping_its_mw(horizon, clustered.summary, extend)
    return flattened(run_full_year(horizon, settings, clustered, resources, extend, cuts))


def own_plan(
    horizon: Horizon,
    periods: HorizonPeriods,
    part: Label,
    settings: Settings,
    target_plan: TargetPlan | None,
    resources: Resources,
    source: Constraints | None,
) -> value_of_planning.OwnPlan:
    extend, cuts = _extension(source), target_plan.cuts if target_plan else ()
    return value_of_planning.own_plan(horizon, periods, part[1], settings, resources, extend, cuts)


def dispatch(
    horizon: Horizon,
    part: Label,
    settings: Settings,
    plan: Results | Path,
    resources: Resources,
    source: Constraints | None,
) -> Results:
    return evaluate_year(horizon, part, settings, plan, resources, _extension(source))


def evaluate(
    horizon: Horizon, settings: Settings, parts: list[Results], records: list[dict[str, Any]]
) -> Results:
    return flattened(evaluation(horizon, settings, parts, list(map(from_record, records))))


def _extension(source: Constraints | None) -> Extension:
    return partial(add_user_constraints, source=source)
