"""Find one future's own best plan, and run it through the others."""

from functools import partial

from gtep.case.horizon import Horizon
from gtep.full_year import own_plans
from gtep.model.user_constraints import Constraints, add_user_constraints
from gtep.periods.data import HorizonPeriods
from gtep.results.horizon import Label
from gtep.settings import Settings
from gtep.solve.data import Resources


def own_plan(
    horizon: Horizon,
    periods: HorizonPeriods,
    part: Label,
    settings: Settings,
    resources: Resources,
    source: Constraints | None,
) -> own_plans.OwnPlan:
    extend = partial(add_user_constraints, source=source)
    return own_plans.own_plan(horizon, periods, part[1], settings, resources, extend)
