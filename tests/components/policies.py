"""Small cases with tax credits, standards and emission limits."""

import numpy as np
import pandas as pd

import gtep
from tests.cases import POLICIES_OFF, generator, make_tables

YEAR_HOURS = 8760
PTC, PAYMENT, PER_TON = "PTC ($/MWh)", "Payment ($/MWh)", "Payment ($/t)"


def gas(zone="A", **columns):
    return generator(zone, 300, 50, **{"EF": 0.5} | columns)


def wind(zone="A", mw=200, usd_per_mwh=60, **columns):
    """A candidate that is available half the time, and whose investment comes to this much a MWh."""
    row = {"Name": f"Wind {zone}", "Type": "WindOn", "AF": 0.5, "Flag_thermal": 0} | columns
    return generator(zone, mw, 0, invest=usd_per_mwh * YEAR_HOURS / 2, **row)


def system(*units, load_mw=None, standards=(), limits=(), years=(), **more):
    """A flat 100 MW in each zone, on one day of weight 365. Each planning year is one year long."""
    tables = make_tables(load_mw or {"A": 100}, units, **{"weights": [365]} | more)
    horizon = [{"Year": year, "Length (years)": 1} for year in years]
    optional = {"energy_standards": standards, "emission_limits": limits, "planning_years": horizon}
    return tables | {name: pd.DataFrame(rows) for name, rows in optional.items() if rows}


def model_of(tables, **settings):
    defaults = {"external_rep_day": int("rep_period_weights" in tables), "gap": 1e-8, "discount_rate": 0}
    return gtep.from_tables(tables, **POLICIES_OFF | defaults | settings)


def solve(tables, **settings):
    results = model_of(tables, **settings).solve(cores=1)
    assert results.summary["audit"]["failed"] == []
    return results


def of(results, table, column, name):
    """By operating year."""
    rows = results.tables[table]
    return rows.loc[rows["name"] == name, column].tolist()


def with_random_policies(tables, seed):
    """Credits on most candidates, two standards and two limits. In a pathway, credits and building end."""
    rng, tables = np.random.default_rng([seed, 2]), dict(tables)
    years = tables["planning_years"]["Year"].tolist() if "planning_years" in tables else []
    choices = {"ITC": [np.nan, 0.3, 0.5]}
    choices |= {f"ITC [{year}]": [0, 0.2, 0.6] for year in years[1:]}
    choices |= {"Last credit year": [np.nan, *years], "Last year": [np.nan, *years]} if years else {}
    for name, more in (
        ("gendata_candidate", {PTC: [np.nan, 8, 30], "PTC years": [np.nan, 3, 8]}),
        ("storagedata_candidate", {}),
    ):
        if name in tables:
            drawn = {key: rng.choice(values, len(tables[name])) for key, values in (choices | more).items()}
            tables[name] = tables[name].assign(**drawn)
    if years:  # The peakers stay open, so that a plan exists.
        units = tables["gendata_candidate"]
        tables["gendata_candidate"] = units.assign(
            **{"Last year": units["Last year"].mask(units["Type"] == "NGCT")}
        )

    states, days = sorted(set(tables["zonedata"]["State"])), len(tables["load_timeseries_regional"]) / 24
    load_mwh = (
        tables["zonedata"]["Demand (MW)"].sum() * 18 * (365 if "rep_period_weights" in tables else days)
    )
    types = {kind for name in ("gendata", "gendata_candidate") for kind in tables[name]["Type"]}
    clean = types - {"NGCT", "NGCC", "Coal"}
    if "storage_inflow_timeseries" in tables:
        clean.add(tables["storagedata"]["Type"].iloc[-1])
    tables["energy_standards"] = pd.DataFrame(
        [
            {"Name": "Clean", "Type": "+".join(sorted(clean)), "Share": rng.uniform(0.3, 0.7)},
            {
                "Name": "Carve-out",
                "Type": max(clean & {"WindOn", "SolarPV"}),
                "State": states[0],
                "Share": 0.5,
                PAYMENT: 15,
            },
        ]
    )
    tables["emission_limits"] = pd.DataFrame(
        [
            {
                "Name": "Region",
                "State": "+".join(states),
                "Limit (t)": 0.15 * load_mwh,
                PER_TON: rng.uniform(20, 90),
            },
            {"Name": "Own", "State": states[-1], "Limit (t)": 0.1 * load_mwh},
        ]
    )
    return tables
