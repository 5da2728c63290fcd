"""State the model, with the user's constraints."""

from gtep.case.data import Fleet
from gtep.lp.program import Program
from gtep.model.build import build_model
from gtep.model.user_constraints import Constraints, add_user_constraints
from gtep.periods.data import Periods
from gtep.settings import Settings


def build(fleet: Fleet, periods: Periods, settings: Settings, constraints: Constraints | None) -> Program:
    return add_user_constraints(build_model(fleet.case, periods, settings), fleet.case, constraints)
