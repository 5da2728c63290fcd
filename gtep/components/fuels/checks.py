"""Checks on fuels, and on the generators that burn them."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from gtep.case.case import Case
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.places import Places, asset_places
from gtep.case.problems import Problem, Severity, shown, some
from gtep.case.tables.extensions import is_given
from gtep.case.vocabulary.spelling import suggestion
from gtep.case.vocabulary.technologies import captures_carbon
from gtep.components.fuels.schema import FUELS
from gtep.settings import Settings

_MOST_UNKNOWN_FUELS = 20


def _each_year(case: Case, settings: Settings) -> list[Problem]:
    problems: list[Problem] = []
    for places, units in asset_places(case, "generators"):
        problems += _fuels(case.fuels, places, units) if len(case.fuels) else ()
        problems += _carbon_capture(case.fuels, places, units)
    if len(case.fuels) and not is_given(case.generators, "fuel").any():
        message = "no generator has a Fuel, so the table has no effect. Add Fuel and Heat rate (MMBtu/MWh)."
        problems.append(Problem("warning", message, Places(case, FUELS, ()).file))
    return problems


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
    yield from places.first_of(
        "warning", message, "capture_share", is_missing & ~is_allowed_for, "no_capture"
    )


PART = Checks(_each_year)
