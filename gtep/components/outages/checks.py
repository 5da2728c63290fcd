"""Checks on the inputs of sampled outages, and what is assumed where they are silent."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.case import HOURS_PER_DAY, Case, full_size_mw
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.magnitudes import has_sound_load
from gtep.case.checks.places import Places, asset_places, hour_problem
from gtep.case.operating_years.tagged_values import untagged_year
from gtep.case.outage_units import OutageUnits, outage_units
from gtep.case.problems import Problem, counted, shown, some
from gtep.case.tables.extensions import is_given
from gtep.case.tables.shared_columns import MOST_AVAILABILITY, REPAIR_HOURS
from gtep.components.outages.schema import HOURLY_RATE, MOST_UNITS
from gtep.settings import Settings

_LARGEST_REAL_UNIT_MW = 2000
"""The largest reactors give about 1,750 MW."""


def _tables(case: Case) -> Iterator[tuple[Places, pd.DataFrame, OutageUnits]]:
    """Each input table of assets that has rows."""
    for name in schema.ASSET_TABLES:
        units, is_candidate = outage_units(case, name), getattr(case, name)["is_candidate"].to_numpy(bool)
        for (places, assets), rows in zip(
            asset_places(case, name), (~is_candidate, is_candidate), strict=True
        ):
            if len(assets):
                yield places, assets, OutageUnits(*(values[rows] for values in units))


def _each_year(case: Case, settings: Settings) -> Iterator[Problem]:
    if settings.outages != "sampled":
        return
    peak_mw = case.load_mw.sum(axis=0).max(initial=0) if has_sound_load(case) else np.inf
    for places, assets, units in _tables(case):
        yield from _unreachable_rates(places, units)
        if "unit_count" in assets:
            yield from _sizes(places, assets, units, peak_mw)
    yield from _hourly_rates(case)


def _most_rate(repair_hours: np.ndarray | float) -> np.ndarray | float:
    """That of a unit which fails in the hour after each repair: FOR / (1 − FOR) / MTTR is then 1."""
    return repair_hours / (1 + np.abs(repair_hours)) + 1e-12


def _too_often(rate: float, repair_hours: float) -> str:
    longer = f", or give an MTTR (h) of {np.ceil(rate / (1 - rate) - 1e-9):g} or more" if rate < 1 else ""
    return (
        f"a rate of {rate:g} cannot be reached with repairs that take {repair_hours:g} h: a unit that failed "
        f"every hour that it ran would be out {_most_rate(repair_hours):.4g} of the time. "
        f"Lower the rate{longer}."
    )


def _unreachable_rates(places: Places, units: OutageUnits) -> list[Problem]:
    wrong = units.is_sampled & (units.rate_column < 0) & (units.repair_hours >= 1)
    if not (wrong := wrong & (units.rate > _most_rate(units.repair_hours))).any():
        return []
    name = next(column.name for column in places.table.columns if column.header == "FOR")
    message = _too_often(units.rate[wrong][0], units.repair_hours[wrong][0])
    return places.first_of("error", message, name, wrong, "unreachable_rate")


def _hourly_rates(case: Case) -> Iterator[Problem]:
    if not case.outage_rates.size:
        return
    units = OutageUnits(
        *map(np.concatenate, zip(*(outage_units(case, n) for n in schema.ASSET_TABLES), strict=True))
    )
    for at, (header, rates) in enumerate(case.outage_rates.items()):
        follows, values = units.rate_column == at, rates.to_numpy(float)
        is_share = values <= MOST_AVAILABILITY  # The rest is refused as in any series of shares.
        if follows.any() and units.stays_derated[follows].all():
            message = (
                "the column is not used, as wind and solar are derated by their FOR and never sampled. "
                "Put these outages into their availability series."
            )
            yield hour_problem(case, "warning", message, HOURLY_RATE, str(header))
        repair_hours = units.repair_hours[follows & units.is_sampled & (units.repair_hours >= 1)]
        if len(repair_hours) and (wrong := is_share & (values > _most_rate(repair_hours.min()))).any():
            hour, others = int(wrong.argmax()), int(wrong.sum()) - 1
            message = _too_often(values[hour], repair_hours.min())
            if values[hour] > 1:
                message = (
                    f"{values[hour]:g} is above 1. Give a share of the time, or head the column {header} (%)."
                )
            message += f" Likewise {counted(others, 'other row')}." * bool(others)
            yield hour_problem(case, "error", message, HOURLY_RATE, str(header), hour)


def _sizes(places: Places, assets: pd.DataFrame, units: OutageUnits, peak_mw: float) -> Iterator[Problem]:
    has_count, has_size, row_mw = (
        is_given(assets, "unit_count"),
        is_given(assets, "unit_size_mw"),
        full_size_mw(assets),
    )
    message = "the row also gives its Units, and each says how large a unit is. Keep one of the two."
    yield from places.first_of("error", message, "unit_size_mw", has_count & has_size)
    message = "this is not a whole number. Round it, or give a Unit size (MW) instead."
    yield from places.first_of("error", message, "unit_count", assets["unit_count"] % 1 > 0)
    # A huge candidate stands for no limit, and no more of it is built than the load can use.
    is_tiny = (
        np.where(assets["is_candidate"], np.minimum(row_mw, peak_mw), row_mw) > MOST_UNITS * units.size_mw
    )
    message = (
        f"this makes more than {MOST_UNITS:,} units of the row, which is the limit. Is it in MW? Raise it."
    )
    yield from places.first_of(
        "error", message, "unit_size_mw", is_tiny & (assets["unit_size_mw"] > 0), "tiny"
    )
    if (is_huge := units.is_sampled & (units.size_mw > _LARGEST_REAL_UNIT_MW)).any():
        name, size_mw = assets["name"][is_huge].iloc[0], units.size_mw[is_huge][0]
        message = (
            f"{shown(name)} would fail as a single unit of {size_mw:,.0f} MW, which is larger than any "
            "real one and overstates the risk. Give its Units, or a Unit size (MW)."
        )
        yield from places.first_of("warning", message, "unit_count", is_huge, "huge_unit")


def _once(case: Case, settings: Settings) -> Iterator[Problem]:
    yield from _target_years(case, settings)
    if settings.outages != "sampled":
        keys = ("outage_precision", "outage_samples", "outage_seed")
        if idle := [key for key in keys if getattr(settings, key) != Settings.model_fields[key].default]:
            yield Problem("warning", f"{some(idle)}: not used, as outages is derated. Set outages=sampled.")
        return
    is_real_year = len(case.hours) >= 365 * HOURS_PER_DAY and (case.period_weights["weight_days"] == 1).all()
    if settings.external_rep_day and not is_real_year:
        asking = "reliability_target" if settings.has_reliability_target else "outages=sampled"
        message = (
            f"{asking} samples outages on the real hours of a year, but the case has only representative "
            "days (external_rep_day is 1). Give series for a whole year, with endogenous_rep_day=1 to plan "
            f"on fewer days; or remove {asking}."
        )
        yield Problem("error", message)
    may_fail = False
    for places, assets, units in _tables(case):
        fails = units.is_sampled | places.is_tagged("outage_rate", "sampled_outage_rate")
        may_fail |= bool(fails.any())
        message = "no row here has a FOR above 0, so this has no effect. Give one, as a share of the time."
        for name in ("repair_hours", "unit_count", "unit_size_mw") if not fails.any() else ():
            yield from places.first_of(
                "warning", message, name, is_given(assets, name) & ~units.stays_derated
            )
    if not may_fail:
        message = "outages are sampled, but nothing can fail, so every sample is the same. Give units a FOR."
        yield Problem("warning", message, Places(case, schema.GENERATORS, ()).file)


def _target_years(case: Case, settings: Settings) -> Iterator[Problem]:
    years, tagged = case.planning_years["year"], settings.tagged_reliability_targets
    for year in tagged:
        key = f"reliability_target [{year}]"
        if years.empty:
            message = f"{key} is for a planning year, and the case has no {schema.YEARS.name} table."
            yield Problem(
                "warning" if settings.reliability_target else "error",
                f"{message} Add one, or remove the tag.",
            )
        elif year < untagged_year(case.planning_years) and settings.reliability_target:
            yield Problem(
                "warning", f"{key} is not used, as the plain target is that of the first planning year."
            )
        elif year == min(tagged) > years.max() and not settings.reliability_target:
            yield Problem("warning", f"{key} is after the last planning year, so no year has a target.")


def _assumptions(case: Case, settings: Settings) -> Iterator[Problem]:
    if settings.outages != "sampled":
        return
    if (
        settings.outage_samples
        and settings.outage_precision != Settings.model_fields["outage_precision"].default
    ):
        yield Problem(
            "note", "outage_precision is not used, as outage_samples says how many years to sample."
        )
    for places, assets, units in _tables(case):
        fails = units.is_sampled | places.is_tagged("outage_rate", "sampled_outage_rate")
        facts = []
        if count := int((fails & ~is_given(assets, "repair_hours")).sum()):
            facts.append(f"MTTR (h) is taken as {REPAIR_HOURS} in {counted(count, 'row')}")
        if "unit_count" in assets:
            facts += _assumed_sizes(assets[fails], units.size_mw[fails], units.is_sized_by_type[fails])
        if count := int((units.stays_derated & (units.rate > 0)).sum()):
            facts.append(f"wind and solar stay derated ({counted(count, 'row')})")
        if facts:
            yield Problem("note", f"for sampled outages, {'; '.join(facts)}.", places.file)


def _assumed_sizes(assets: pd.DataFrame, size_mw: np.ndarray, by_type: np.ndarray) -> Iterator[str]:
    is_silent = ~(is_given(assets, "unit_count") | is_given(assets, "unit_size_mw"))
    is_candidate, names = assets["is_candidate"].to_numpy(bool), assets["name"].to_numpy(object)
    if count := int((is_silent & ~is_candidate).sum()):
        yield f"a row with no Units or Unit size (MW) is one unit ({counted(count, 'row')})"
    for basis, rows in (("its Build step", is_silent & is_candidate & ~by_type), ("its Type", by_type)):
        if sizes := [f"{name} {mw:,.6g} MW" for name, mw in zip(names[rows], size_mw[rows], strict=True)]:
            yield f"a new unit takes its size from {basis}: {some(sizes, 30)}"


PART = Checks(_each_year, _once, _assumptions)
