"""State the model, with the user's constraints."""

from functools import partial

from gtep.case.operating_years.make_horizon import Horizon
from gtep.lp.program import Program
from gtep.model.joined_years import build_horizon
from gtep.model.user_constraints import Constraints, add_user_constraints
from gtep.periods.periods import HorizonPeriods
from gtep.settings import Settings
from gtep.solve.resources import Resources


def build(
    horizon: Horizon,
    periods: HorizonPeriods,
    settings: Settings,
    source: Constraints | None,
    resources: Resources,
) -> Program:
    return build_horizon(horizon, periods, settings, partial(add_user_constraints, source=source))
