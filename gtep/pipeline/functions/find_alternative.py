"""The stage that finds a near-optimal alternative, from the solve that all alternatives share."""

from typing import Any

from gtep.alternatives.find import find_alternative
from gtep.alternatives.request import Alternative
from gtep.case.operating_years.make_horizon import Horizon
from gtep.findings import from_record
from gtep.lp.program import Program
from gtep.periods.periods import HorizonPeriods
from gtep.results.horizon.operating_years import flattened
from gtep.results.record import Results
from gtep.settings import Settings
from gtep.solve.resources import Resources
from gtep.solve.runtime.memory import move_to_files
from gtep.solve.solution import Solution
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
    move_to_files(program, resources.options.runtime)
    wanted, findings = Alternative(**alternative), map(from_record, records)
    return flattened(
        find_alternative(
            horizon, periods, settings, program, solution, optimum, wanted, resources, findings, target_plan
        )
    )
