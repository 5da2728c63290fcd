"""State the model, with the user's constraints."""

from functools import partial

from gtep.case.operating_years.make_horizon import Horizon
from gtep.horizon_program import horizon_program
from gtep.lp.program import Program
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
    extend = partial(add_user_constraints, source=source) if source else None
    return horizon_program(horizon, periods, settings, resources, extend)
