"""Run a plan, clustered or saved, over every hour."""

from functools import partial
from pathlib import Path

from gtep.case.horizon import Horizon
from gtep.full_year.check_or_refine import run_full_year
from gtep.full_year.evaluate import evaluate_year
from gtep.model.user_constraints import Constraints, add_user_constraints
from gtep.results.horizon.operating_years import Label
from gtep.results.record import Results
from gtep.settings import Settings
from gtep.solve.data import Resources


def full_year(
    horizon: Horizon, settings: Settings, clustered: Results, resources: Resources, source: Constraints | None
) -> Results:
    return run_full_year(
        horizon, settings, clustered, resources, partial(add_user_constraints, source=source)
    )


def dispatch(
    horizon: Horizon,
    part: Label,
    settings: Settings,
    plan: Results | Path,
    resources: Resources,
    source: Constraints | None,
) -> Results:
    return evaluate_year(
        horizon, part, settings, plan, resources, partial(add_user_constraints, source=source)
    )
