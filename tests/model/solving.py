"""Take a small case through the model and the solver, and look at the answer by block name."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gtep.case.aggregate.merge import aggregate_fleet
from gtep.case.load import case_from_tables
from gtep.case.read.settings_files import make_settings
from gtep.infeasibility.explain import solve_or_explain
from gtep.lp.program import Program
from gtep.model.build import build_model
from gtep.periods.periods import Periods
from gtep.periods.select import select_periods
from gtep.solve.integer_prices import recover_prices
from gtep.solve.solution import Solution
from tests.cases import POLICIES_OFF


@dataclass(frozen=True)
class Solved:
    program: Program
    solution: Solution

    @property
    def cost(self):
        return self.solution.objective

    def value(self, name):
        return self.program.variables[name].of(self.solution.values)

    def dual(self, name):
        return self.program.constraints[name].of(self.solution.duals)

    @property
    def price_per_mwh(self):
        return self.dual("power_balance") / self.program.hour_weight


def program_of(case, settings, periods=None):
    periods = periods or select_periods(case, settings)
    return build_model(aggregate_fleet(case, settings).case, periods, settings)


def solve_program(program, settings):
    solved = Solved(program, recover_prices(program, solve_or_explain(program, settings), settings))
    assert solved.solution.status == "optimal"
    assert_feasible(program, solved.solution.values)
    return solved


def paper_problem(tables, day_periods=None, **values):
    """(Program, Settings) with every policy off unless it is named, to be solved exactly.

    With `day_periods`, the period (from 1) of each day, each period is represented by its first day.
    """
    time = {
        "external_rep_day": int("rep_period_weights" in tables),
        "endogenous_rep_day": int(bool(day_periods)),
    }
    settings = make_settings(POLICIES_OFF | time | {"gap": 0, "method": "direct"} | values)
    return program_of(case_from_tables(tables), settings, day_periods and _clustered(day_periods)), settings


def solve_tables(tables, day_periods=None, **values):
    return solve_program(*paper_problem(tables, day_periods, **values))


def assert_feasible(program, values):
    activity, size = program.matrix @ values, 1e-6 * (10 + abs(program.matrix) @ np.abs(values))
    assert (activity >= program.row_lower - size).all() and (activity <= program.row_upper + size).all()
    assert (values >= program.lower - 1e-6).all() and (values <= program.upper + 1e-6).all()
    assert np.isin(values[program.is_integer], (0, 1)).all()


def _clustered(day_periods):
    periods, first_days, counts = np.unique(day_periods, return_index=True, return_counts=True)
    days = np.arange(len(day_periods))
    return Periods(
        kind="clustered",
        weights=pd.DataFrame({"period": periods, "weight_days": counts.astype(float)}),
        sources=pd.DataFrame({"period": periods, "day": first_days, "share": 1.0}),
        calendar=pd.DataFrame({"day": days, "month": 1, "day_of_month": days + 1, "period": day_periods}),
    )
