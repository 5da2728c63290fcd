"""Checks on fuels, overnight costs, years in service, sizing and capacity targets, in one operating year."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import pandas as pd

from gtep.case import schema
from gtep.case.checks.places import Places, asset_places
from gtep.case.costs import is_priced_by_energy_alone
from gtep.case.data import Case
from gtep.case.extensions import is_given
from gtep.case.problems import Problem, Severity, shown, some
from gtep.case.spelling import suggestion
from gtep.case.targets import counts_toward, known_types, target_types
from gtep.case.technologies import captures_carbon

_MOST_UNKNOWN_FUELS = 20


def planning_problems(case: Case) -> list[Problem]:
    """`case` has one year's values, with its fuels and overnight costs still apart."""
    problems = [*_targets(case)]
    for name in schema.ASSET_TABLES:
        (old_places, existing), (places, candidates) = asset_places(case, name)
        for cost in schema.YEARLY_COSTS[name]:
            problems += _overnight_costs(places, candidates, cost)
        wrong = existing["first_year"] >= existing["retirement_year"]
        message = "this is not after the First year, so the asset is never in service. Correct one of them."
        problems += old_places.first_of("error", message, "retirement_year", wrong)
        last_year = max(case.planning_years["year"], default=inf)
        message = f"this is after {last_year:g}, the last planning year, so the candidate is never built."
        problems += places.first_of("warning", message, "first_year", candidates["first_year"] > last_year)
        if name == "storage":
            problems += _sizing(places, candidates)
    for places, units in asset_places(case, "generators"):
        problems += _fuels(case.fuels, places, units) if len(case.fuels) else ()
        problems += _carbon_capture(case.fuels, places, units)
    if len(case.fuels) and not is_given(case.generators, "fuel").any():
        message = "no generator has a Fuel, so the table has no effect. Add Fuel and Heat rate (MMBtu/MWh)."
        problems.append(Problem("warning", message, Places(case, schema.FUELS, ()).file))
    return problems


def _overnight_costs(places: Places, candidates: pd.DataFrame, yearly: schema.Column) -> list[Problem]:
    is_overnight, header = is_given(candidates, yearly.instead), places.table.column(yearly.instead).header
    both = f"the row also has a yearly cost, {yearly.header}. Keep one of the two."
    ageless = f"there is no value, and {header} needs one to become a yearly cost. Give it."
    has_both = is_overnight & candidates[yearly.name].notna()
    lacks_lifetime = is_overnight & ~has_both & candidates["lifetime_years"].isna()
    return [
        *places.first_of("error", both, yearly.instead, has_both),
        *places.first_of("error", ageless, "lifetime_years", lacks_lifetime),
    ]


def _sizing(places: Places, stores: pd.DataFrame) -> Iterator[Problem]:
    is_overnight = is_given(stores, "overnight_per_mwh") & ~is_priced_by_energy_alone(stores)
    is_sized = is_given(stores, "energy_per_mwh_yr") | is_overnight
    message = "this is paid on top of the yearly cost of power. Empty it if that already covers the energy."
    is_mixed = is_overnight & (stores["invest_per_mw_yr"] > 0)
    yield from places.first_of("warning", message, "overnight_per_mwh", is_mixed)
    least = stores["min_duration_hours"].fillna(1)
    message = "this is below the Min duration (h), which is 1 if empty, so nothing can be built. Correct one."
    yield from places.first_of(
        "error", message, "max_duration_hours", is_sized & (stores["max_duration_hours"] < least)
    )
    message = "this is not used without an Energy cost ($/MWh/yr). Give one, which may be 0."
    for name in ("min_duration_hours", "max_duration_hours"):
        yield from places.first_of("warning", message, name, is_given(stores, name) & ~is_sized)
    message = "the Charging Rate is 0, so no charging power can be built. Raise that."
    idle = is_given(stores, "charge_per_mw_yr") & (stores["charge_rate"] == 0)
    yield from places.first_of("warning", message, "charge_per_mw_yr", idle)


def _fuels(fuels: pd.DataFrame, places: Places, units: pd.DataFrame) -> Iterator[Problem]:
    known, fuel = fuels["fuel"].tolist(), units["fuel"]
    has_rate = units["heat_rate_mmbtu_per_mwh"] > 0
    for name in fuel[~fuel.isin(["", *known])].unique()[:_MOST_UNKNOWN_FUELS]:
        # Fleets also list wind and sun as fuels, and without a heat rate those cost nothing.
        burns = (fuel == name) & has_rate
        severity: Severity = "error" if burns.any() else "warning"
        hint = suggestion(name, known) or f" Its fuels are {some(known)}."
        message = f"{shown(name)} is not a Fuel of fuels.{hint} Add it there, or empty the cell."
        yield from places.first_of(severity, message, "fuel", burns if burns.any() else fuel == name)
    message = "there is a heat rate and no Fuel, so the unit pays for none. Name its fuel."
    yield from places.first_of("warning", message, "fuel", has_rate & (fuel == ""))
    priced, emitting = (
        fuel.isin(fuels.loc[fuels[c] != 0, "fuel"]) for c in ("price_per_mmbtu", "co2_t_per_mmbtu")
    )
    message = "there is a Fuel and no heat rate, so the unit burns none of it. Give one."
    yield from places.first_of("warning", message, "heat_rate_mmbtu_per_mwh", (priced | emitting) & ~has_rate)
    message = "the fuel's CO2 is added to this. Set it to 0 if it already counts the fuel."
    twice = emitting & has_rate & (units["emission_t_per_mwh"] > 0)
    yield from places.first_of("warning", message, "emission_t_per_mwh", twice)


def _carbon_capture(fuels: pd.DataFrame, places: Places, units: pd.DataFrame) -> Iterator[Problem]:
    if fuels.empty and not is_given(units, "capture_share").any():
        return
    burns_carbon = units["fuel"].isin(fuels.loc[fuels["co2_t_per_mmbtu"] > 0, "fuel"])
    burns_carbon &= units["heat_rate_mmbtu_per_mwh"] > 0
    message = (
        "this is not used, as it lowers only the CO2 of a Fuel, and the unit burns none that has any. Give "
        "it a Fuel with CO2 in fuels and a heat rate, or give an EF net of capture and empty this cell."
    )
    is_idle = (units["capture_share"] > 0) & ~burns_carbon
    # Without a fuels table, too.
    yield from (replace(p, switch="") for p in places.first_of("warning", message, "capture_share", is_idle))

    def says_capture(names: pd.Series) -> pd.Series:
        return names.isin([name for name in names.unique() if captures_carbon(str(name))])

    # A negative EF, or a fuel of its own, may already allow for what is captured.
    is_allowed_for = (units["emission_t_per_mwh"] < 0) | says_capture(units["fuel"])
    is_missing = says_capture(units["technology"]) & burns_carbon & units["capture_share"].isna()
    message = (
        "the Type has carbon capture and there is no value, so the unit emits all its fuel's CO2. Give the "
        "share that is captured, such as 0.9, or 0 if the fuel's CO2 already allows for it."
    )
    yield from places.first_of("warning", message, "capture_share", is_missing & ~is_allowed_for)


def _targets(case: Case) -> Iterator[Problem]:
    targets = case.capacity_targets
    places, column = Places(case, schema.TARGETS, targets["name"]), schema.TARGETS.column
    types, states = sorted(known_types(case)), set(case.zones["state"])
    for at, (_, target) in enumerate(targets.iterrows()):
        whole, state = target["technology"], target["state"]
        unknown = [name for name in target_types(whole, types) if name not in types]
        counts_any = any(counts_toward(case, target, one).any() for one in (case.generators, case.storage))
        for name in unknown:
            hint = suggestion(name, types) or f" The Types are {some(types, 20)}."
            message = f"no generator or store has the Type {shown(name)}.{hint} Join several with +."
            yield places.problem("error", message, column("technology"), at)
        if state and state not in states:
            hint = suggestion(state, states) or f" The states are {some(sorted(states))}."
            yield places.problem(
                "error", f"no zone is in the state {shown(state)}.{hint}", column("state"), at
            )
        elif not (unknown or counts_any) and whole and target["zone"] in {"", *case.zones["zone"]}:
            message = "no generator or store of this Type is in the row's State and Zone. Correct them."
            yield places.problem(
                "error" if target["min_mw"] > 0 else "warning", message, column("technology"), at
            )
        if target["min_mw"] > target["max_mw"]:
            message = (
                f"{target['min_mw']:g} is above the Max (MW) of {target['max_mw']:g}. Correct one of them."
            )
            yield places.problem("error", message, column("min_mw"), at)


def tag_problems(case: Case) -> list[Problem]:
    """Tags that have no effect, or one that their row cannot have, and targets with no limit in any year."""
    tags = case.tagged_values

    def is_tagged(name: str, rows: pd.DataFrame, *columns: str) -> pd.Series:
        return rows["name"].isin(tags.loc[(tags["table"] == name) & tags["column"].isin(columns), "key"])

    targets, bounds = case.capacity_targets, ["min_mw", "max_mw", "max_build_mw_per_yr"]
    unlimited = targets[bounds].isna().all(axis=1) & ~is_tagged("capacity_targets", targets, *bounds)
    message = "the row has no Min (MW), Max (MW) or Max build (MW/yr), so it has no effect. Give one."
    problems = Places(case, schema.TARGETS, targets["name"]).first_of("warning", message, "min_mw", unlimited)
    if not len(tags):
        return problems
    for places, units in asset_places(case, "generators"):
        message = (
            "the unit has an hourly profile, so a tagged AF has no effect. Give the series again instead."
        )
        idle = is_tagged("generators", units, "availability_factor") & (units["profile"] != "")
        problems += places.first_of("warning", message, "availability_factor", idle)
    places, stores = list(asset_places(case, "storage"))[1]
    message = "with a Charge cost ($/MW/yr) this is a size, which does not vary. Empty its tagged cells."
    resized = is_tagged("storage", stores, "charge_rate") & is_given(stores, "charge_per_mw_yr")
    return problems + places.first_of("error", message, "charge_rate", resized)
