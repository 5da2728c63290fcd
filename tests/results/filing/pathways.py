"""Seeded random pathways, each solved once."""

from functools import cache

import numpy as np
import pandas as pd

from gtep.results.horizon.collect_horizon import collect_horizon
from gtep.solve.integer_prices import recover_prices
from gtep.solve.optimise import solve
from tests.model.pathways import random_pathway, state


def with_policies(tables, seed):
    """Credits that expire, also on plants with a minimum output or a limit on energy, and two policies."""
    rng, years = np.random.default_rng(seed), tables["planning_years"]["Year"]
    plants, cells = tables["gendata_candidate"], tables["storagedata_candidate"]
    credits = {
        "PTC ($/MWh)": [25, 12, 0, 0],
        "PTC years": [rng.integers(2, 12), 30, 10, 10],
        "ITC": [0, 0, 0.2, 0],
        "Last credit year": [rng.choice(years), years[0], years[0], np.nan],
        "Last year": [np.nan, years.iloc[-1] - rng.integers(2), np.nan, np.nan],
        "Max capacity factor": [np.nan, rng.choice([np.nan, 0.6]), np.nan, np.nan],
        "Pmin (MW)": [0, rng.choice([0, 60]), 0, 0],
    }
    return tables | {
        "gendata_candidate": plants.assign(**credits),
        "storagedata_candidate": cells.assign(ITC=0.3, **{"Last credit year": years[0]}),
        "energy_standards": pd.DataFrame(
            [{"Name": "Clean", "Type": "SolarPV+NuC", "Share": 0.25, "Payment ($/MWh)": 40}]
        ),
        "emission_limits": pd.DataFrame([{"Name": "Region", "Limit (t)": 9e5, "Payment ($/t)": 60}]),
    }


@cache
def pathway_results(seed):
    """From seed 100 on, with policies."""
    tables, settings = random_pathway(seed)
    stated = state(with_policies(tables, seed) if seed >= 100 else tables, **settings)
    solution = recover_prices(stated.program, solve(stated.program, stated.settings), stated.settings)
    return collect_horizon(*stated, solution)
