"""Cases with planning years and futures, and the stages that take them to results."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gtep.case.load import case_from_tables
from gtep.case.operating_years.make_horizon import Horizon, make_horizon
from gtep.case.read.settings_files import make_settings
from gtep.lp.program import Program
from gtep.model.joined_years import build_horizon, build_year, year_weights
from gtep.periods.periods import HorizonPeriods
from gtep.periods.select import select_horizon_periods
from gtep.results.audit.across_years import horizon_checks
from gtep.results.collect import collect_year
from gtep.results.horizon.risk_figures import risk_figures
from gtep.results.years import year_solutions
from gtep.settings import Settings
from gtep.solve.integer_prices import recover_prices
from gtep.solve.optimise import solve
from tests.cases import POLICIES_OFF, generator, line, make_tables, store


class Stated(NamedTuple):
    horizon: Horizon
    periods: HorizonPeriods
    settings: Settings
    program: Program


class Planned(NamedTuple):
    objective: float
    years: list
    """The Results of each operating year"""
    risk: dict

    def column(self, table, column, name=None):
        """By operating year, for the row of this name or for the first."""
        tables = [results.tables[table] for results in self.years]
        return [(t if name is None else t[t["name"] == name])[column].iloc[0] for t in tables]


def with_horizon(tables, years=(), futures=None, targets=(), last_length=None):
    """`futures` maps each name to its probability."""
    more = {"capacity_targets": pd.DataFrame(targets)} if targets else {}
    if years:
        lengths = [*np.diff(years), last_length] if last_length else np.nan
        more["planning_years"] = pd.DataFrame({"Year": years, "Length (years)": lengths})
    if futures:
        more["futures"] = pd.DataFrame(futures.items(), columns=["Name", "Probability"])
    return tables | more


def state(tables, extend=None, **values):
    """With every policy off unless it is named, and no discounting."""
    defaults = {
        "gap": 0,
        "method": "direct",
        "discount_rate": 0,
        "external_rep_day": int("rep_period_weights" in tables),
    }
    case, settings = case_from_tables(tables), make_settings(POLICIES_OFF | defaults | values)
    horizon, periods = make_horizon(case, settings), select_horizon_periods(case, settings)
    return Stated(horizon, periods, settings, build_horizon(horizon, periods, settings, extend))


def least_cost(tables, extend=None, **values):
    stated = state(tables, extend, **values)
    return solve(stated.program, stated.settings).objective


def plan(tables, extend=None, **values):
    stated = state(tables, extend, **values)
    solution = recover_prices(stated.program, solve(stated.program, stated.settings), stated.settings)
    return collected(stated, solution)


def collected(stated, solution):
    """Every year must pass its audit, and together they must cost what the solver says."""
    horizon, periods, settings, program = stated
    years = [
        collect_year(horizon, n, periods.by_series[horizon.years[n].series], settings, *own)
        for n, own in enumerate(
            map(year_solutions(horizon, settings, program, solution), range(len(horizon.years)))
        )
    ]
    _assert_audited(years)
    table = pd.DataFrame(
        [
            {"year": own.year or 0, "future": own.future, "probability": own.probability}
            for own in horizon.years
        ]
    ).assign(weight=year_weights(horizon, settings))
    risk = risk_figures(table, [results.summary for results in years], settings)
    expected = (table["weight"] * table["probability"]) @ [results.summary["objective"] for results in years]
    total, slack = expected + risk["premium"], 1e-7 * abs(solution.objective) + 1e-6
    assert solution.lower_bound - slack <= total <= solution.objective + slack
    return Planned(total, years, risk)


def evaluate(tables, plans, **values):
    """The Results of each operating year under these SharesInService."""
    horizon, periods, settings, _ = state(tables, **values)
    years = []
    for n, own in enumerate(horizon.years):
        program = build_year(horizon, n, periods.by_series[own.series], settings, plans)
        solved = periods.by_series[own.series], settings, program, solve(program, settings)
        years.append(collect_year(horizon, n, *solved, plan_is_fixed=True))
    _assert_audited(years)
    return Planned(year_weights(horizon, settings) @ [r.summary["objective"] for r in years], years, {})


def _assert_audited(years):
    assert [results.summary["audit"]["failed"] for results in years] == [[]] * len(years)
    assert [check for check in horizon_checks(years) if not check.passed] == []


def random_pathway(seed):
    """Tables and settings: one day in two zones, with lifetimes that end anywhere. A plan always exists."""
    rng = np.random.default_rng(seed)
    years = (2030 + np.cumsum([0, *rng.integers(1, 8, rng.integers(1, 4))])).tolist()
    chances = rng.dirichlet(np.full(1 + seed % 2 * int(rng.integers(1, 3)), 4.0))
    futures = dict(zip(["calm", "dry", "boom"], chances.tolist(), strict=False))
    wave = np.cos((np.arange(24) - 13) * np.pi / 12)

    def pick(*values):
        return values[rng.integers(len(values))]

    def window():
        first = pick(np.nan, np.nan, int(rng.integers(2028, years[-1] + 1)))
        return {"First year": first, "Retirement year": np.fmax(first, 2029) + pick(np.nan, *range(1, 12))}

    def new(column, usd, is_late=True, **more):
        row = {f"{column} [{year}]": usd * rng.uniform(0.5, 1.4) for year in years[1:]}
        row["Lifetime (years)"] = pick(np.nan, *rng.integers(1, 14, 3).tolist())
        row["First year"] = pick(np.nan, np.nan, years[1]) if is_late else np.nan
        return row | {"Build step (MW)": pick(np.nan, 0, 25)} | more

    def unit(name, zone, mw, running, invest=None, **columns):
        columns |= {"FOM": pick(0, rng.uniform(5e3, 8e4)), "CC": 0.1 if name == "SolarPV" else 0.9}
        for year in years:
            columns |= {f"Cost ($/MWh) [{year}, {name}]": running * rng.uniform(0.5, 1.8) for name in futures}
        return generator(zone, mw, running, invest=invest, Name=f"{name} {zone}", Type=name, **columns)

    def battery(zone):
        sizing = {
            "Energy cost ($/MWh/yr)": pick(np.nan, 3e3, 8e3),
            "Charge cost ($/MW/yr)": pick(np.nan, 9e3),
        }
        if sizing["Energy cost ($/MWh/yr)"] > 0:
            sizing |= {"Min duration (h)": pick(np.nan, 3), "Max duration (h)": pick(np.nan, 4)}
        sizing |= {
            f"{column} [{y}]": sizing[column] * rng.uniform(0.5, 1.2)
            for column in list(sizing)[:2]
            for y in years[1:]
        }
        columns = new("Cost ($/MW/yr)", 2e4, Name=f"Battery {zone}", FOM=pick(0, 2e3), **sizing)
        return store(
            zone, 100, 800, invest=2e4, efficiency=(0.9, 0.95), rate=(0.8, 1), cost_per_mwh=0.5, **columns
        )

    cost = "Cost ($/MW/yr)"
    generators = [
        unit("Coal", "A", 120, 30, Pmin=20, EF=1, Flag_RET=1, **window()),
        unit("NGCC", "B", 150, 45, EF=0.4, Flag_RET=pick(0, 1), **window()),
        unit("NuC", "B", 30, 8, Flag_mustrun=1, Flag_RET=1, **window()),
        unit("SolarPV", "A", 300, 0, 6e4, Flag_VRE=1, Flag_thermal=0, **new(cost, 6e4)),
        unit("NGCC", "A", 150, 35, 1e5, EF=0.35, **new(cost, 1e5)),
        *(unit("NGCT", zone, 600, 80, 5e4, EF=0.5, **new(cost, 5e4, is_late=False)) for zone in "AB"),
    ]
    tables = make_tables(
        {"A": 150 + 40 * np.roll(wave, 6), "B": 140 + 50 * np.roll(wave, 4)},
        generators,
        storage=[
            store("B", 20, 60, Name="Pump", Type="PHS", cost_per_mwh=0.3, **window()),
            *map(battery, "AB"),
        ],
        lines=[
            line("A", "B", 30, 40) | window() | {"Name": "Tie"},
            line("A", "B", 100, 75, invest=6e5) | new("Cost (M$)", 0.6, Name="Link"),
        ],
        availability={"G4": np.clip(wave, 0, 1).round(3)},
        states={"A": "X", "B": "Y"},
        weights=[365],
        carbon={"X": 5e5},
    )
    zones = tables["zonedata"]
    grown = {
        f"Demand (MW) [{y}, {f}]": zones["Demand (MW)"] * rng.uniform(0.8, 1.6)
        for y in years
        for f in futures
    }
    tables["zonedata"] = zones.assign(**grown)
    targets = [
        {"Name": "Pace", "Type": "SolarPV+Battery", "Max build (MW/yr)": pick(15, 40, 500)},
        {"Name": "Gas", "Type": "NGCC", "Zone": "A", "Max (MW)": pick(60, 500)},
        {"Name": "Firm", "Type": "NGCT+Battery+PHS", "State": "Y", "Min (MW)": pick(0, 150, 250)},
    ]
    settings = {
        "external_rep_day": 1,
        "formulation": pick("corrected", "hope"),
        "inv_dcs_bin": int(seed % 4 == 2),
        "foresight": "myopic" if seed % 3 == 0 else "perfect",
        "discount_rate": pick(0, 0.04, 0.1),
        "risk_weight": pick(0, 0.4, 1),
        "risk_level": pick(0.5, 0.7, 0.95),
        "planning_reserve_mode": pick(0, 1, 2),
        "operation_reserve_mode": pick(0, 1),
        "clean_energy_policy": 0,
        "carbon_policy": 1,
        "VOLL": pick(2e3, 1e5),
        "PT_emis": 150,
        "Inv_bugt_line": pick(1e16, 2e5),
        "Inv_bugt_storage": pick(1e16, 1.5e6),
    }
    return with_horizon(tables, years, futures, targets, last_length=int(rng.integers(1, 9))), settings
