"""The stage that finds a near-optimal alternative, from the solve that all alternatives share."""

from dataclasses import replace
from typing import Any

from gtep.alternatives.find import find_alternative
from gtep.alternatives.request import Alternative
from gtep.case.operating_years.make_horizon import Horizon
from gtep.findings import from_record
from gtep.lp.detach import is_detached
from gtep.lp.program import Program
from gtep.periods.periods import HorizonPeriods
from gtep.results.horizon.operating_years import flattened
from gtep.results.record import Results
from gtep.settings import Settings
from gtep.solve.by_parts.whole import require_fits_whole, with_dispatch_attached
from gtep.solve.resources import Resources
from gtep.solve.runtime.memory import move_to_files
from gtep.solve.solution import Solution
from gtep.target_search.cuts import with_cuts
from gtep.target_search.search import TargetPlan


def extreme(
    horizon: Horizon,
    periods: HorizonPeriods,
    settings: Settings,
    program: Program,
    solution: Solution,
    target_plan: TargetPlan | None,
    optimum: Results,
    alternative: dict[str, Any],
    records: list[dict[str, Any]],
    resources: Resources,
) -> Results:
    """`records` are the findings on the inputs."""
    require_fits_whole(program, resources, "An alternative")
    if target_plan and is_detached(program):
        with_target = with_cuts(program, horizon, target_plan.cuts)
        target_plan = replace(
            target_plan, solution=with_dispatch_attached(with_target, target_plan.solution)[1]
        )
    program, solution = with_dispatch_attached(program, solution)
    move_to_files(program, resources.options.runtime)
    wanted, findings = Alternative(**alternative), map(from_record, records)
    return flattened(
        find_alternative(
            horizon, periods, settings, program, solution, optimum, wanted, resources, findings, target_plan
        )
    )
