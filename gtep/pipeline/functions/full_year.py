"""Run a plan, clustered or saved, over every hour."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from gtep.case.data import Fleet
from gtep.full_year.plan import read_plan
from gtep.full_year.run import evaluate_plan, run_full_year
from gtep.model.user_constraints import Constraints, add_user_constraints
from gtep.results.data import Results
from gtep.settings import Settings
from gtep.solve.data import Resources


def full_year(
    fleet: Fleet, settings: Settings, clustered: Results, resources: Resources, source: Constraints | None
) -> Results:
    return run_full_year(fleet, settings, clustered, resources, partial(add_user_constraints, source=source))


def evaluate(
    fleet: Fleet,
    settings: Settings,
    plan: Path,
    resources: Resources,
    source: Constraints | None,
    warnings: list[str],
) -> Results:
    extend = partial(add_user_constraints, source=source)
    results = evaluate_plan(fleet, settings, read_plan(plan, fleet), resources, extend)
    return replace(results, summary=results.summary | {"warnings": [*results.summary["warnings"], *warnings]})
