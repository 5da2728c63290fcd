"""One zone over a day, with futures or planning years, small enough to work out on paper.

A plant costs 1,000 $/MW a year and 10 $/MWh, and shed load 100 $/MWh. So a MW that is needed all day saves
2,160 $, and is built if the chance of that is above 46%.
"""

import pandas as pd

import gtep
from tests.cases import POLICIES_OFF, generator, make_tables

SETTINGS = POLICIES_OFF | {"VOLL": 100, "discount_rate": 0.25, "gap": 1e-9}
WEIGHTS = {2030: 1 + 0.8, 2032: 0.8**2 + 0.8**3}


def cost_of(plant_mw, load_mw):
    served_mw = min(plant_mw, load_mw)
    return 1000 * plant_mw + 24 * (10 * served_mw + 100 * (load_mw - served_mw))


def horizon_tables(demand_mw, *, futures=None, years=(), load_mw=100, storage=(), **plant):
    """`demand_mw` has the zone's demand by tag, and `futures` the probabilities by name."""
    plants = [generator("A", 500, 10, invest=1000, Name="Plant", EF=0.5, **plant)]
    tables = make_tables({"A": load_mw}, plants, storage=storage)
    tables["zonedata"] = tables["zonedata"].assign(
        **{f"Demand (MW) [{tag}]": mw for tag, mw in demand_mw.items()}
    )
    if futures:
        tables["futures"] = pd.DataFrame(futures.items(), columns=["Name", "Probability"])
    if years:
        tables["planning_years"] = pd.DataFrame({"Year": years})
    return tables


def with_futures(**settings):
    """The boom is too unlikely to build for, so the plan is 100 MW."""
    tables = horizon_tables({"boom": 160}, futures={"calm": 0.75, "boom": 0.25})
    return gtep.from_tables(tables, **SETTINGS | settings)


def with_years(**settings):
    return gtep.from_tables(horizon_tables({2032: 150}, years=[2030, 2032]), **SETTINGS | settings)


def with_both(**settings):
    """The plan is 100 MW, and then 150."""
    demand_mw = {2032: 150, "2032, boom": 200}
    tables = horizon_tables(demand_mw, futures={"calm": 0.75, "boom": 0.25}, years=[2030, 2032])
    return gtep.from_tables(tables, **SETTINGS | settings)
