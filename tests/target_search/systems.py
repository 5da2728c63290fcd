"""One zone for ten days, whose risk is known exactly by convolution."""

import numpy as np
import pandas as pd

import gtep
from tests.cases import POLICIES_OFF, generator, make_tables

HOURS = 240
LOAD_MW = np.repeat(np.linspace(0.8, 1, 10), 24) * (800 + 200 * np.cos(np.arange(HOURS) * np.pi / 12))
EXISTING = [(100, 0.05)] * 8 + [(150, 0.1)] * 2
LARGE, SMALL = (200, 0.15), (40, 0.02)
LARGE_USD, SMALL_USD = 900, 1600
"""A MW, for the ten days"""


def failing(name, unit, count, **columns):
    size_mw, rate = unit
    columns |= {"MTTR (h)": 6, "Unit size (MW)": size_mw}
    return generator("A", size_mw * count, 1, Name=name, FOR=rate, **columns)


def tables(**more):
    def candidate(name, unit, count, usd):
        return failing(name, unit, count, invest=usd, **{"Build step (MW)": unit[0]})

    rows = [failing("Old", EXISTING[0], 8), failing("Big", EXISTING[-1], 2)]
    rows += [candidate("Large", LARGE, 5, LARGE_USD), candidate("Small", SMALL, 20, SMALL_USD)]
    return make_tables({"A": LOAD_MW}, rows) | {name: pd.DataFrame(table) for name, table in more.items()}


def model(own_tables=None, **settings):
    """Shedding is so cheap that only a target builds anything."""
    return gtep.from_tables(own_tables or tables(), **POLICIES_OFF | {"VOLL": 2} | settings)


def exact_risk(units, load_mw=LOAD_MW):
    """LOLH and unserved MWh, for units given as (MW, forced outage rate)."""
    chance_of = {0.0: 1.0}
    for size_mw, rate in units:
        before, chance_of = chance_of, {}
        for mw, chance in before.items():
            for more_mw, share in ((0, rate), (size_mw, 1 - rate)):
                key = round(mw + more_mw, 6)
                chance_of[key] = chance_of.get(key, 0) + chance * share
    short_mw = np.maximum(load_mw[:, None] - np.array(list(chance_of)), 0)
    chances = np.array(list(chance_of.values()))
    return {"lolh": ((short_mw > 1e-6) @ chances).sum(), "eue_mwh": (short_mw @ chances).sum()}


def built_units(large_mw, small_mw):
    """Whole units, and one for the remainder."""
    pairs = ((LARGE, large_mw), (SMALL, small_mw))
    return [
        (size_mw, rate)
        for (whole_mw, rate), mw in pairs
        for size_mw in [whole_mw] * int(mw / whole_mw + 1e-6) + [(mw + 1e-6 * whole_mw) % whole_mw]
    ]


def in_service_mw(results, year=None):
    table = results.tables["units"]
    table = table if year is None else table[table["year"] == year]
    return table.drop_duplicates("name").set_index("name")["in_service_mw"]


def exact_risk_of(results, year=None, load_mw=LOAD_MW):
    mw = in_service_mw(results, year)
    return exact_risk(EXISTING + built_units(mw["Large"], mw["Small"]), load_mw)
