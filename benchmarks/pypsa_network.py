"""Save a case as a PyPSA network, for pypsa_model.py to solve.

    python benchmarks/pypsa_network.py NETWORK.nc CASE [KEY=VALUE]...

It is the same problem, with the blocks that the benchmarks switch on. Planning years are investment periods,
with a component for each vintage of a candidate. Futures are scenarios.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pypsa
from baseline import LP_METHODS, highs_options, read_problem
from pypsa_components import Components, components, has_parts, is_decided
from pypsa_rows import EXTRA, Row, rows

from gtep.case.case import Case
from gtep.case.operating_years.make_horizon import Horizon
from gtep.model.joined_years import planning_years, year_weights
from gtep.model.vintages import in_window, scheduled_share
from gtep.periods.periods import HorizonPeriods, modelled_hours
from gtep.settings import Settings

UNSUPPORTED = (
    "endogenous_rep_day",
    "inv_dcs_bin",
    "flexible_demand",
    "operation_reserve_mode",
    "transmission_loss",
    "ramping",
    "commitment",
    "risk_weight",
)
SIZE = {"Generator": "p_nom", "StorageUnit": "p_nom", "Link": "p_nom", "Store": "e_nom", "Line": "s_nom"}
Years = list[int | None]


def lacking(cases: list[Case], years: Years, settings: Settings) -> list[str]:
    """Any other difference shows as an objective that disagrees with gtep's."""
    units = cases[0].generators
    needs = {name: getattr(settings, name) for name in UNSUPPORTED} | {
        "zonal reserve margins": settings.planning_reserve_mode == 2,
        "transmission_expansion=0": not settings.transmission_expansion,
        "myopic foresight": settings.foresight == "myopic",
        "early retirement": len(years) > 1 and (is_decided(units) & ~units["is_candidate"]).any(),
        "years of unequal hours": len({len(case.hours) for case in cases}) > 1,
        "given days with years, futures or stores sized apart": settings.external_rep_day
        and (len(cases) > 1 or has_parts(cases[0].storage).any()),
    }
    return [name for name, is_needed in needs.items() if is_needed]


def over_years(tables: tuple[Components, ...], years: Years) -> Components:
    """One table for all planning years. Its `assets` has the name that each row has in one year."""
    first, parts = tables[0], []
    for year, each in zip(years, tables, strict=True):
        static, assets = each.static.assign(source=each.static.index), each.assets
        if year is None or assets is None:
            parts += [static] if each is first else []
            continue
        if each is first:
            built = assets["first_year"].fillna(0)
            life = (assets["retirement_year"] - built).fillna(np.inf)
            parts.append(static.assign(build_year=built.astype(int), lifetime=life)[~assets["is_candidate"]])
        vintage = static.assign(build_year=year, lifetime=assets["lifetime_years"].fillna(np.inf))
        parts.append(vintage[assets["is_candidate"] & in_window(assets, year)].add_suffix(f" {year}", axis=0))
    static = pd.concat(parts)
    by_year = {key: [each.hourly[key] for each in tables] for key in first.hourly}
    costs = [each.static["marginal_cost"] for each in tables if "marginal_cost" in each.static]
    if any(not cost.equals(costs[0]) for cost in costs):
        by_year["marginal_cost"] = [cost.to_frame().T for cost in costs]
    hourly = {
        key: pd.concat(v)[static["source"]].set_axis(static.index, axis=1) for key, v in by_year.items()
    }
    static = static.drop(columns=list(hourly), errors="ignore")
    return Components(first.kind, static.drop(columns="source"), hourly, static[["source"]])


def on_snapshots(values: pd.DataFrame, snapshots: pd.Index) -> pd.DataFrame:
    """From a row for each snapshot, or for each planning year."""
    return values.iloc[np.arange(len(values)).repeat(len(snapshots) // len(values))].set_axis(snapshots)


def set_futures(network: pypsa.Network, tables: dict[str, list[Components]]) -> None:
    """Each scenario starts as a copy of the first."""
    for future, own in tables.items():
        for each in (each for each in own if len(each.static)):
            component, names = network.components[each.kind], [(future, name) for name in each.static.index]
            for key, values in each.static.items():
                component.static.loc[names, key] = values.to_numpy()
            for key, values in each.hourly.items():
                component.dynamic[key].loc[:, names] = on_snapshots(values, network.snapshots).to_numpy()


def vintages_in_service(tables: list[Components], year: int | None) -> dict[tuple[str, str], list[str]]:
    """By kind of component and name in one year."""
    found = defaultdict(list)
    for each in tables:
        static, sources = each.static, each.assets["source"]
        if "build_year" in static:
            sources = sources[(year - static["build_year"]).between(0, static["lifetime"], inclusive="left")]
        for name, source in sources.items():
            found[each.kind, source].append(name)
    return found


def site_limits(tables: list[Components], vintages: dict[tuple[str, str], list[str]]) -> Iterator[Row]:
    for each in (each for each in tables if each.kind in SIZE):
        size = SIZE[each.kind]
        for name, most in each.static.get(f"{size}_max", {}).items():
            if len(vintages.get((each.kind, name), ())) > 1:
                yield Row({f"{each.kind}-{size}": {name: 1}}, "<=", most)


def fixed_upkeep_usd(case: Case, year: int | None) -> float:
    """What no decision changes."""
    return sum(
        float(
            (assets["fom_per_mw_yr"] * assets[size] * scheduled_share(assets, year))[
                ~is_decided(assets)
            ].sum()
        )
        for assets, size in ((case.generators, "capacity_mw"), (case.storage, "power_mw"))
    )


def make_network(horizon: Horizon, periods: HorizonPeriods, settings: Settings) -> pypsa.Network:
    years, weights = planning_years(horizon), year_weights(horizon, settings)
    futures = {own.future: own.probability for own in horizon.years}
    cases = [modelled_hours(own.fleet.case, periods.by_series[own.series]) for own in horizon.years]
    if missing := lacking(cases, years, settings):
        sys.exit(f"The PyPSA model lacks what this case needs: {', '.join(missing)}")
    plain = [components(case, own.settings(settings)) for case, own in zip(cases, horizon.years, strict=True)]
    tables = {
        future: [over_years(alike, years) for alike in zip(*plain[n :: len(futures)], strict=True)]
        for n, future in enumerate(futures)
    }

    network, hours = pypsa.Network(), len(cases[0].hours)
    network.set_snapshots(pd.RangeIndex(hours))
    if years != [None]:
        network.set_investment_periods(years)
        network.investment_period_weightings["objective"] = weights[:: len(futures)]
    for use in ("objective", "generators"):
        network.snapshot_weightings[use] = np.tile(cases[0].hours["weight"], len(years))
    for each in (each for each in tables[horizon.years[0].future] if len(each.static)):
        hourly = {key: on_snapshots(values, network.snapshots) for key, values in each.hourly.items()}
        network.add(each.kind, each.static.index, **each.static, **hourly)
    if any(futures):
        network.set_scenarios(futures)
        set_futures(network, tables)

    meta = {"rows": [], "extra_costs": {}, "constant_usd": 0.0, "given_days": {}}
    for n, (own, case) in enumerate(zip(horizon.years, cases, strict=True)):
        weight, start = float(weights[n] * own.probability), years.index(own.year) * hours
        vintages = vintages_in_service(tables[own.future], own.year)
        meta["constant_usd"] += weight * fixed_upkeep_usd(case, own.year)
        for row in (*rows(case, own.settings(settings), own.year), *site_limits(plain[n], vintages)):
            meta["extra_costs"] |= {f"{name} {n}": weight * usd for name, usd in row.costs.items()}
            if terms := in_network(row, vintages, n):
                place = {"future": own.future, "hours": [start, start + hours]}
                meta["rows"].append({"terms": terms, "sign": row.sign, "bound": float(row.bound), **place})
    if settings.external_rep_day and len(network.storage_units):
        anchor, long_hours = settings.alpha_storage_anchor, settings.storage_ld_duration_hours
        meta["given_days"] = {"anchor_share": anchor, "long_hours": long_hours}
    network.meta = meta | {"options": {method: highs_options(method, settings) for method in LP_METHODS}}
    return network


def in_network(row: Row, vintages: dict[tuple[str, str], list[str]], number: int) -> dict[str, dict]:
    """The terms of a row of one operating year, under the network's names."""
    terms = defaultdict(dict)
    for variable, coefficients in row.terms.items():
        for name, value in coefficients.items():
            names = [f"{name} {number}"] if variable == EXTRA else vintages[variable.partition("-")[0], name]
            for each in names:
                terms[variable][each] = float(value)
    return dict(terms)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    make_network(*read_problem(Path(sys.argv[2]), sys.argv[3:])).export_to_netcdf(sys.argv[1])
