"""Systems to sample, and their exact risk by convolution."""

from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import gtep
from gtep.case.operating_years.make_horizon import make_horizon
from gtep.model.vintages import SharesInService, scheduled_share
from gtep.outages.firm import FirmCurve
from gtep.outages.replay import Replays, Sampled
from gtep.outages.risk import Estimate
from gtep.outages.runs import Workers
from gtep.outages.sample import sample
from gtep.outages.system import make_system
from tests.cases import POLICIES_OFF, flexible_load, generator, line, make_tables, store

UNITS = [(100, 0.08)] * 3 + [(40, 0.05)] * 5 + [(15, 0.1)] * 4
"""MW and outage rate of `small_fleet`"""
LOAD_MW = np.outer(
    [0.9, 1, 0.95, 0.8, 0.97, 0.7, 0.85], 330 + 81.3 * np.sin(np.arange(24) * np.pi / 12)
).ravel()


def plant(zone, mw, rate=0.0, repair_hours=10, **columns):
    return generator(zone, mw, 10, FOR=rate, **{"MTTR (h)": repair_hours}, **columns)


def small_fleet(zone="A"):
    return [
        plant(zone, 300, 0.08, 20, Name=f"{zone} coal", Type="Coal", Units=3),
        plant(zone, 200, 0.05, 6, Name=f"{zone} gas", **{"Unit size (MW)": 40}),
        plant(zone, 60, 0.1, 1, Name=f"{zone} oil", Type="Oil", Units=4),
    ]


def systems_of(source, built=None, **settings):
    """One for each operating year, with the existing fleet and the shares that `built` gives by name."""
    read = gtep.from_tables if isinstance(source, dict) else gtep.load
    model = read(source, **POLICIES_OFF | {"outages": "sampled"} | settings)
    systems = []
    for own in make_horizon(model.case, model.settings).years:
        case = own.fleet.case
        shares = (
            assets["name"]
            .map(built or {})
            .fillna(pd.Series(scheduled_share(assets, own.year)))
            .to_numpy(float)
            for assets in (case.generators, case.lines, case.storage)
        )
        systems.append(make_system(own, model.settings, SharesInService(*shares)))
    return systems


def system_of(source, built=None, **settings):
    return systems_of(source, built, **settings)[0]


def sampled(systems, count, seed=0):
    return [Sampled(system, sample(system, seed, count)) for system in systems]


def capacity_table(units):
    """The chance of each whole MW being available."""
    chances = np.ones(1)
    for mw, rate in units:
        chances = np.append(chances * rate, np.zeros(mw)) + np.append(np.zeros(mw), chances * (1 - rate))
    return chances


def exact(units, load_mw):
    """Hours short and unserved MWh."""
    chances = capacity_table(units)
    short_mw = np.maximum(np.asarray(load_mw, float)[:, None] - np.arange(len(chances)), 0)
    return ((short_mw > 0) @ chances).sum(), (short_mw @ chances).sum()


def exact_firm_mw(units, loads_mw, unserved_mwh, probabilities=(1,)):
    """What must be added to leave this much unserved, over futures with these loads."""

    def excess_mwh(mw):
        return np.dot(probabilities, [exact(units, load_mw - mw)[1] for load_mw in loads_mw]) - unserved_mwh

    return brentq(excess_mwh, -500, 1000, xtol=1e-6)


def assert_honest(estimates, truth):
    """Over many seeds, errors over their stated standard errors must look standard normal."""
    values, errors = np.array(estimates, float).T
    scores, count = (values - truth) / errors, len(values)
    assert abs(values.mean() - truth) < 4 * np.sqrt((errors**2).mean() / count)
    assert abs(scores.std() - 1) < 4 / np.sqrt(2 * count)
    assert (np.abs(scores) < 1.96).mean() > 0.95 - 4 * np.sqrt(0.95 * 0.05 / count)


def random_system(seed):
    """Four days in three or four zones, with every kind of asset. Its plan has some candidates in part."""
    rng, hours = np.random.default_rng(seed), np.arange(96)
    zones = list("ABCD"[: rng.integers(3, 5)])
    load_mw = {
        zone: rng.uniform(75, 105)
        + 35 * np.sin((hours + rng.uniform(0, 6)) * np.pi / 12)
        + rng.uniform(0, 5, 96)
        for zone in zones
    }

    def failing():
        return {"FOR": rng.choice([0, 0.1]), "MTTR (h)": 8}

    def battery(zone, name, **columns):
        power_mw, efficiency = rng.uniform(4, 12), rng.uniform(0.7, 1, 2)
        columns |= {"Name": name, "Self discharge": rng.choice([0, 0.01]), "rate": rng.uniform(0.5, 1.2, 2)}
        return store(zone, power_mw, power_mw * rng.uniform(1, 9), efficiency=efficiency, **columns)

    generators = [plant(zone, rng.uniform(110, 150), 0.08, Units=4) for zone in zones]
    generators += [
        plant(zones[0], 50, 0.05, invest=1, Name="Wind", Type="WindOn"),
        plant(zones[1], 30, invest=1, Name="Firm"),
    ]
    pairs = [*pairwise(zones), (zones[0], zones[2])]
    lines = [line(*pair, *rng.uniform(3, 25, 2), **failing()) for pair in pairs]
    lines.append(line(zones[0], zones[-1], 12, 7, invest=1, Name="Link", **failing()))
    apart = {"Energy cost ($/MWh/yr)": 1, "Charge cost ($/MW/yr)": 1}
    storage = [battery(zone, f"{zone} battery", **failing()) for zone in zones[:2]]
    storage += [
        store(zones[2], 8, 60, rate=(0, 1), Name="Lake", Type="Reservoir"),
        battery(zones[1], "Built", invest=1),
        battery(zones[2], "Unbuilt", invest=1),
        battery(zones[0], "Apart", invest=1, **apart),
    ]
    tables = make_tables(
        load_mw,
        generators,
        lines=lines,
        storage=storage,
        flexible=[flexible_load(zones[1], 6, 1, Shift_Efficiency=0.9, Max_Defer_Hours=2.5)],
        flexible_share=rng.uniform(0.4, 1, 96),
        availability={"Wind": rng.uniform(0, 1, 96)},
        inflow_mw={"Lake": rng.uniform(0, 4, 96)},
    )
    built = {"Wind": 0.3, "Link": seed % 2 * 0.4, "Built": 0.6, "Apart": 0.5}
    return system_of(tables, built, flexible_demand=1)


def with_firm_mw(year, metric, firm_mw):
    """The system's metric with this much added, on the same samples."""
    replays = Replays(year, Workers())
    outcome = FirmCurve(replays, replays.grids, metric, replays.planned).at(firm_mw)
    return Estimate(replays.mean(outcome, metric), replays.se([(1.0, outcome)], metric))
