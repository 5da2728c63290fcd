"""Checks for amounts that are off by a factor of hundreds, as when the header gives the wrong unit."""

from collections.abc import Iterator
from math import inf

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.case import Case
from gtep.case.checks.places import Places, asset_places, hour_problem
from gtep.case.problems import Problem
from gtep.case.tables.declaration import Column
from gtep.case.tables.extensions import is_given
from gtep.case.vocabulary.headers import Heading, resolve_header, split_unit
from gtep.case.vocabulary.technologies import family, source_of
from gtep.case.vocabulary.units import conversion
from gtep.settings import Settings

Range = tuple[float | np.ndarray, float | np.ndarray]
_LEAST_FUEL_COST_PER_MWH = 0.5
_LINE_COST_PER_MW_YR = (30, 4e6)
_LEAST_STORAGE_HOURS, _MOST_BATTERY_HOURS, _MOST_STORAGE_HOURS = 0.05, 900, 5000
_FAR_FROM_PEAK = 200
_SMALL_MW = {"generators": 25, "storage": 5, "lines": 10}
_MOST_IMPORTS_OVER_PEAK = 10
_LEAST_VOLL_PER_MWH = 100
_LEAST_BUDGET_PER_YR = 1e5


def magnitude_problems(case: Case, settings: Settings) -> list[Problem]:
    """A warning for each column that holds such amounts, with the unit in which they would be usual."""
    peak_mw = float(case.load_mw.sum(axis=0).max(initial=0)) if has_sound_load(case) else np.nan
    problems = [*_costs(case), *_sizes(case, peak_mw)]
    imports_mw = float(np.abs(case.hours["net_import_mw"].to_numpy(float)).max(initial=0))
    if imports_mw > peak_mw * _MOST_IMPORTS_OVER_PEAK > 0:
        message = f"net imports reach {imports_mw:,.0f} MW, and load only {peak_mw:,.0f} MW. Are they in kW?"
        problems.append(hour_problem(case, "warning", message, schema.LOAD, schema.NET_IMPORTS.header))
    return problems + list(_parameters(case, settings))


def has_sound_load(case: Case) -> bool:
    """Load in the wrong unit is reported elsewhere."""
    if not len(case.hours) or len(case.load_share.columns) != len(case.zones):
        return False
    return not (case.load_share.max().to_numpy()[case.zones["demand_mw"] > 1] > schema.MOST_LOAD_SHARE).any()


def _costs(case: Case) -> Iterator[Problem]:
    for name in schema.CASE_TABLES:
        for places, assets in asset_places(case, name) if len(getattr(case, name)) else ():
            for column in places.table.columns:
                if column.slips and column.usual_high < inf:
                    low: float | np.ndarray = column.usual_low
                    if (name, column.name) == ("generators", "cost_per_mwh"):
                        low = (
                            _LEAST_FUEL_COST_PER_MWH
                            * (assets["technology"].map(source_of) == "fuel").to_numpy()
                        )
                    amounts = assets[column.name].mask(is_given(assets, column.instead))
                    yield from unusual_amounts(places, column, amounts, (low, column.usual_high), column.unit)
    places, lines = list(asset_places(case, "lines"))[1]
    cost_per_mw = lines["invest_per_yr"] / lines[["forward_mw", "reverse_mw"]].max(axis=1)
    is_overnight = is_given(lines, "overnight_usd")
    for name, rows in (("invest_per_yr", ~is_overnight), ("overnight_usd", is_overnight)):
        column = places.table.column(name)
        yield from unusual_amounts(places, column, cost_per_mw.where(rows), _LINE_COST_PER_MW_YR, "$/MW/yr")


def _sizes(case: Case, peak_mw: float) -> Iterator[Problem]:
    for name, size in (("generators", "capacity_mw"), ("storage", "power_mw"), ("lines", "forward_mw")):
        for is_candidate, (places, assets) in enumerate(asset_places(case, name)):
            sizes_mw = assets.loc[assets[size] > 0, size]
            if sizes_mw.empty:
                continue
            total_mw, usual_mw = sizes_mw.sum(), sizes_mw.quantile(0.5, "lower")
            # Today's batteries may be few and small, and a huge candidate or line stands for no limit.
            may_be_tiny, may_be_huge = name == "storage" and not is_candidate, is_candidate or name == "lines"
            if not may_be_tiny and total_mw < peak_mw / _FAR_FROM_PEAK and sizes_mw.max() < _SMALL_MW[name]:
                slip = "these in GW, or the load in kW"
            elif not may_be_huge and total_mw > _FAR_FROM_PEAK * peak_mw > 0 and usual_mw > peak_mw:
                slip = "these in kW, or the load in GW"
            else:
                continue
            message = (
                f"the sizes add up to {total_mw:,.10g} MW, against a peak load of {peak_mw:,.7g} MW. "
                f"Are {slip}? If so, put that unit in the header."
            )
            yield Problem("warning", message, places.file, column=places.table.column(size).header)
    for places, units in asset_places(case, "storage"):
        kinds = [family(technology, of_storage=True) for technology in units["technology"]]
        most = np.where(
            [bool(k and k.name == "battery") for k in kinds], _MOST_BATTERY_HOURS, _MOST_STORAGE_HOURS
        )
        usual = (
            _LEAST_STORAGE_HOURS,
            np.where(units["charge_rate"] > 0, most, inf),
        )  # A reservoir may hold years.
        hours = units["energy_mwh"] / units["power_mw"]
        yield from unusual_amounts(places, places.table.column("energy_mwh"), hours, usual, "h at full power")


def _parameters(case: Case, settings: Settings) -> Iterator[Problem]:
    if 0 < settings.VOLL < _LEAST_VOLL_PER_MWH:
        message = f"VOLL is {settings.VOLL:g} $/MWh, about the cost of generating. Is it in $/kWh?"
        yield Problem("warning", f"{message} If so, give it as VOLL ($/kWh).", code="VOLL")
    for key, costs in (
        ("Inv_bugt_gen", case.generators["invest_per_mw_yr"] * case.generators["capacity_mw"]),
        ("Inv_bugt_storage", case.storage["invest_per_mw_yr"] * case.storage["power_mw"]),
        ("Inv_bugt_line", case.lines["invest_per_yr"]),
    ):
        if 0 < (budget := getattr(settings, key)) < min(_LEAST_BUDGET_PER_YR, costs.sum() / 1e4):
            message = f"{key} is {budget:g} $/yr, which pays for next to nothing. Is it in M$?"
            yield Problem("warning", f"{message} If so, give it as {key} (M$).", code=key)


def unusual_amounts(
    places: Places, column: Column, amounts: pd.Series, usual: Range, unit: str, typical: float = 0
) -> Iterator[Problem]:
    """`amounts` are the column's values, or in proportion to them."""
    values = amounts.to_numpy(float)
    low, high = (np.broadcast_to(bound, values.shape) for bound in usual)
    wrong = np.flatnonzero(np.isfinite(values) & (values > 0) & ((values < low) | (values > high)))
    if not len(wrong):
        return
    at = wrong[0]
    side = "low" if values[at] < low[at] else "high"
    message = f"this comes to {float(f'{values[at]:.4g}'):,.15g} {unit}, which is unusually {side}."
    stem, own_unit = split_unit(column.header)
    written = resolve_header([column], places.header(column)) or Heading(column)
    meant = {
        slip: values[at] * float(factor / written.factor)
        for slip in (own_unit or column.unit, *column.slips)
        if (factor := conversion(slip, column.unit))
    }
    typical = typical or float(np.sqrt(max(low[at], high[at] / 1e5) * high[at]))
    if fitting := [slip for slip, value in meant.items() if low[at] <= value <= high[at]]:
        slip = min(fitting, key=lambda slip: abs(np.log(meant[slip] / typical)))
        message += f" Is it in {slip}? If the whole column is, head it {stem} ({slip})."
    others = f" Likewise {places.describe(wrong[1:])}." if len(wrong) > 1 else ""
    yield places.problem("warning", message + others, column, at, f"unusually_{side}")
