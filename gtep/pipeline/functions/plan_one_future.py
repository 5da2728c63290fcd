"""Find one future's own best plan, and run it through the others."""

from functools import partial

from gtep.case.horizon import Horizon
from gtep.full_year import value_of_planning
from gtep.model.user_constraints import Constraints, add_user_constraints
from gtep.periods.data import HorizonPeriods
from gtep.results.horizon.operating_years import Label
from gtep.settings import Settings
from gtep.solve.data import Resources


def own_plan(
    horizon: Horizon,
    periods: HorizonPeriods,
    part: Label,
    settings: Settings,
    resources: Resources,
    source: Constraints | None,
) -> value_of_planning.OwnPlan:
    extend = partial(add_user_constraints, source=source)
    return value_of_planning.own_plan(horizon, periods, part[1], settings, resources, extend)
