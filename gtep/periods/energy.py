"""How much of each load's, technology's and inflow's energy the representative days lose or gain."""

import numpy as np
import pandas as pd

from gtep.case.case import Case
from gtep.case.operating_years.make_horizon import Horizon
from gtep.case.problems import some
from gtep.findings import Finding, label_text
from gtep.periods.periods import HorizonPeriods, Periods, full_year, modelled_hours

ENERGY_MISSTATED = "days_misstate_energy"
_MOST_ENERGY_ERROR = 0.03


def energy_findings(horizon: Horizon, periods: HorizonPeriods) -> list[Finding]:
    """One finding for the whole horizon, which gives each series where it is worst."""
    first_with = {own.series: own for own in reversed(horizon.years)}
    found = [
        (error, name, label_text(own.year, own.future) if len(first_with) > 1 else "")
        for series, own in sorted(first_with.items())
        if periods.by_series[series].kind == "clustered"
        for name, error in energy_errors(own.fleet.case, periods.by_series[series]).items()
        if abs(error) > _MOST_ENERGY_ERROR
    ]
    worst: dict[object, str] = {}
    for error, name, label in sorted(found, key=lambda each: -abs(each[0])):
        text = f"{abs(error):.1%} too {'much' if error > 0 else 'little'} {name}"
        worst.setdefault(name, f"{text} [{label}]" if label else text)
    if not worst:
        return []
    text = (
        f"The representative days misstate the year's energy: they have {some(worst.values(), 4)}. "
        "A plan made on them may be far from the best. Set rescale_rep_days=1 to keep each series' energy."
    )
    return [Finding.saying(ENERGY_MISSTATED, text, amount=max(abs(error) for error, _, _ in found))]


def energy_errors(case: Case, periods: Periods) -> pd.Series:
    """(On the days - in the real year) / in the real year, for each series that has any energy."""
    real, modelled = (_yearly_mwh(modelled_hours(case, hours)) for hours in (full_year(), periods))
    return (modelled / real - 1)[real > 0]


def _yearly_mwh(case: Case) -> pd.Series:
    weight, units = case.hours["weight"].to_numpy(float), case.generators
    profile_hours = pd.Series(weight @ np.clip(case.profiles.to_numpy(float), 0, 1), case.profiles.columns)
    full_hours = units["profile"].map(profile_hours).fillna(units["availability_factor"] * weight.sum())
    available_mwh = full_hours.astype(float) * units["capacity_mw"] * (1 - units["outage_rate"])
    inflow = case.storage_inflow_mw
    by_kind = {
        "load in {}": dict(zip(case.zones["zone"], case.load_mw @ weight, strict=True)),
        "{} energy": available_mwh.groupby(units["technology"]).sum().to_dict(),
        "inflow to {}": dict(zip(inflow.columns, weight @ inflow.to_numpy(float), strict=True)),
    }
    return pd.Series({words.format(name): mwh for words, own in by_kind.items() for name, mwh in own.items()})
