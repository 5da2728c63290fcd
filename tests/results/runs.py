"""The stages up to results, for tests of results and reports."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from gtep.case.aggregate.merge import aggregate_fleet
from gtep.case.case import Fleet
from gtep.case.load import case_from_tables
from gtep.case.read.settings_files import make_settings
from gtep.lp.program import Program
from gtep.model.build import build_model
from gtep.periods.periods import Periods
from gtep.periods.select import select_periods
from gtep.results.arrays import hourly
from gtep.results.collect import collect_results
from gtep.settings import Settings
from gtep.solve.integer_prices import recover_prices
from gtep.solve.optimise import solve
from gtep.solve.solution import Solution
from tests.cases import POLICIES_OFF, random_case

EXACT = {"method": "direct", "gap": 1e-8}


class Stages(NamedTuple):
    fleet: Fleet
    periods: Periods
    settings: Settings
    program: Program
    solution: Solution


def solve_case(case, settings, plan=None, extend=lambda program, case: program):
    fleet, periods = aggregate_fleet(case, settings), select_periods(case, settings)
    program = extend(build_model(fleet.case, periods, settings, plan), fleet.case)
    solution = recover_prices(program, solve(program, settings), settings)
    return Stages(fleet, periods, settings, program, solution)


def solve_tables(tables, plan=None, **settings):
    return solve_case(case_from_tables(tables), make_settings(POLICIES_OFF | EXACT | settings), plan)


def results_of(tables, plan=None, **settings):
    return collect_results(*solve_tables(tables, plan, **settings), plan_is_fixed=plan is not None)


@cache
def random_results(seed, **overrides):
    return collect_results(*solve_case(*random_case(seed, **EXACT | overrides)))


def artefacts(tables):
    """The most MW that circle a loop, or go both ways through an asset where burning gains nothing."""
    zones, lines = pd.Index(tables["zones"]["zone"]), tables["lines"]
    ends = [zones.get_indexer(lines[end]) for end in ("from_zone", "to_zone")]
    loop_mw = 0.0
    for flow_mw in hourly(tables, "line_hours", "flow_mw").T:
        widest = np.zeros((len(zones), len(zones)))
        np.maximum.at(widest, tuple(np.where(flow_mw > 0, ends, ends[::-1])), np.abs(flow_mw))
        for via in range(len(zones)):
            widest = np.maximum(widest, np.minimum(widest[:, [via]], widest[[via]]))
        loop_mw = max(loop_mw, widest.diagonal().max())
    found = {"loop": loop_mw}
    gains_nothing = hourly(tables, "zone_hours", "price_per_mwh") > -1e-3
    for kind, ways in [
        ("storage", ("charge_mw", "discharge_mw")),
        ("demand_response", ("deferred_mw", "payback_mw")),
    ]:
        both_mw = np.minimum(*(hourly(tables, f"{kind}_hours", way) for way in ways))
        found[kind] = (both_mw * gains_nothing[zones.get_indexer(tables[kind]["zone"])]).max(initial=0)
    return {kind: mw for kind, mw in found.items() if mw > 1e-3}
