"""Plans that look right on their one representative day, worked out on paper.

Four days need 100 MW, and 3 January 150 MW. Wind makes 30 MW, which is the RPS of 30% on the representative
day, and 360 MWh short of it on the full year. Gas and coal emit 1 t/MWh for the rest: 8,400 t by the days,
and 9,600 t on the full year, against a limit of 8,500 t.
"""

from functools import cache

import numpy as np
import pandas as pd

import gtep
from tests.cases import WHOLE_YEAR_SEASON, generator, make_tables

SETTINGS = {
    "planning_reserve_mode": 0,
    "endogenous_rep_day": 1,
    "time_periods": WHOLE_YEAR_SEASON,
    "representative_days_per_period": 1,
    "clustering_method": "hierarchical",
    "PT_RPS": 50,
    "PT_emis": 100,
    "discount_rate": 0,
    "method": "direct",
}


def _tables():
    units = [
        generator("A", 30, 0, Type="WindOn", Name="Wind", Flag_thermal=0, Flag_RPS=1),
        generator("A", 150, 20, EF=1, Name="Gas"),
        generator("A", 40, 20, EF=1, Type="Coal", Name="Old coal"),
        generator("A", 100, 0, invest=9000, Type="SolarPV", Name="Sun", Flag_thermal=0, Flag_RPS=1),
    ]
    load_mw = np.repeat([100, 100, 150, 100, 100], 24)
    return make_tables({"A": load_mw}, units, rps=[("S", "S", 0.3)], carbon={"S": 8500})


@cache
def one_year(**settings):
    return gtep.from_tables(_tables(), **SETTINGS | settings).solve(cores=1)


@cache
def pathway(**settings):
    """The same in 2030 and 2031, in each of two futures. The coal plant retires in 2031."""
    tables = _tables()
    tables["gendata"]["Retirement year"] = [None, None, 2031]
    tables["planning_years"] = pd.DataFrame({"Year": [2030, 2031]})
    tables["futures"] = pd.DataFrame({"Name": ["calm", "windy"], "Probability": 0.5})
    return gtep.from_tables(tables, **SETTINGS | settings).solve(cores=1)
