"""Each day of a season as a point, so that like days lie close together."""

from collections.abc import Callable

import numpy as np

from gtep.case.case import Case
from gtep.periods.signals import Signals, by_day, component_series, ramp
from gtep.settings import PeriodSettings, PlanningFeature

ROUNDING_NOISE = 1e-9
"""Days that differ by less than this share of a series' size are alike."""


def feature_series(case: Case, signals: Signals, settings: PeriodSettings) -> list[np.ndarray]:
    """The series that describe a day, each by day and hour."""
    net_import_mw = by_day(case.hours["net_import_mw"].to_numpy(float))
    totals_mw = [by_day(frame.to_numpy(float).sum(axis=1)) for _, frame in component_series(case, "power")]
    totals_mw = [total_mw for total_mw in totals_mw if total_mw.any()]
    # Each over its own mean size, so that its unit does not decide its say.
    prices = [daily / np.abs(daily).mean() for daily in signals.prices.values() if daily.any()]
    if settings.feature_mode == "joint_daily":
        series = [total_mw / (case.zones["demand_mw"].sum() or 1.0) for total_mw in totals_mw]
        if settings.include_load:
            series += list(by_day(case.load_share.to_numpy(float).T)[case.zones["demand_mw"] > 0])
            series.append(net_import_mw / (case.zones["demand_mw"].sum() or 1.0))
        if settings.include_af:
            profiles = by_day(case.profiles.to_numpy(float).T)
            is_followed = case.profiles.columns.isin(case.generators["profile"])
            series += [profiles[column] for column in np.flatnonzero(is_followed)]
        for declared, frame in component_series(case, "share"):
            if declared.clustered_if and getattr(settings, declared.clustered_if):
                series += list(by_day(frame.to_numpy(float).T))
        return series + prices

    planning: dict[PlanningFeature, Callable[[], np.ndarray]] = {
        "zonal_load": lambda: signals.load_mw,
        "zonal_net_load": lambda: signals.net_load_mw,
        "zonal_wind_cf": lambda: signals.wind_share,
        "zonal_solar_cf": lambda: signals.solar_share,
        "zonal_ramp": lambda: ramp(signals.net_load_mw),
        "system_load": lambda: signals.system_load_mw[None],
        "system_net_load": lambda: signals.system_net_load_mw[None],
        "system_ramp": lambda: ramp(signals.system_net_load_mw)[None],
        "ni": lambda: net_import_mw[None],
    }
    series = [
        one for name, make in planning.items() if name in settings.planning_feature_set for one in make()
    ]
    return [*series, *totals_mw, *(price * signals.system_load_mw.mean() for price in prices)]


def day_points(series: list[np.ndarray], days: np.ndarray, *, normalize: bool) -> np.ndarray:
    """A row for each of `days`. Normalised, every series that tells them apart has the same say."""
    columns = [np.zeros((len(days), 1))]
    for values in series:
        # One scale for all hours: scaling each hour apart would make dawn's trace of sun count like noon's.
        deviation = values[days] - values[days].mean(axis=0)
        spread = np.sqrt(np.mean(deviation**2))
        if spread > ROUNDING_NOISE * max(1.0, np.abs(values[days]).max()):
            columns.append(deviation / spread if normalize else deviation)
    return np.hstack(columns)
