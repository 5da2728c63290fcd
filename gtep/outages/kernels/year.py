"""Sampled years, and the tally of their shortfalls."""

import numpy as np

from gtep.outages.kernels.chains import draw_outages, set_day
from gtep.outages.kernels.compiling import kernel
from gtep.outages.kernels.hour import close_hour, dispatch
from gtep.outages.kernels.network import route
from gtep.outages.kernels.records import (
    DAYS_SHORT,
    EVENTS,
    HOURS,
    HOURS_SHORT,
    MWH_SHORT,
    SHORT_MW,
    ZERO,
    Grid,
    Tally,
    Work,
)


@kernel
def _is_safe(
    day: int, least_margin_mw: np.ndarray, day_out: np.ndarray, zones: np.ndarray, arcs: np.ndarray
) -> bool:
    """Whether full stores would stay full, were all the day's outages to meet each zone's worst hour."""
    total_mw = 0.0
    for n in range(len(zones)):
        zones[n].group = 0
        zones[n].excess_mw = least_margin_mw[day, n] - day_out[day, n] - zones[n].top_up_mw
        total_mw += zones[n].excess_mw
    if total_mw < 0:
        return False
    for n in range(len(arcs)):
        arcs[n].spare_mw = 0.0 if day_out[day, len(zones) + (n >> 1)] else arcs[n].rating_mw
    return route(zones, arcs, ZERO)[0] == 0


@kernel
def run_year(grid: Grid, work: Work, key: int, year: np.record) -> tuple[int, int, int]:
    """Returns how many of `work.short_hours` and of `work.dispatched_hours` it filled, and all its effort."""
    stores, zones, arcs, offers = work.stores, work.zones, work.arcs, work.offers
    first_day, end_day, first_shed = year.first_day, year.end_day, 2 * len(stores)
    drawing = 4 * draw_outages(grid.units, grid.hazards, key, year, work.down, work.down_count, work.day_out)
    effort, skipped_effort, worst_mw = drawing, 0, 0.0
    for n in range(len(stores)):
        stores[n].level_mwh = stores[n].energy_mwh
    are_full, short, dispatched = True, 0, 0
    for day in range(first_day, end_day):
        if are_full:
            if not short:
                year.first_day, skipped_effort = day, effort - drawing
            stands_alone = True
            for n in range(len(zones)):
                stands_alone &= grid.least_margin_mw[day, n] - work.day_out[day, n] >= zones[n].top_up_mw
            effort += len(zones) if stands_alone else 2 * len(zones) + len(arcs)
            if stands_alone or _is_safe(day, grid.least_margin_mw, work.day_out, zones, arcs):
                continue
        set_day(day, grid.margin_mw, grid.series, grid.units, work.down, work.down_count, work.state)
        effort += 4 * (work.down_count[day] + work.state.shape[1])
        for hour in range(day * HOURS, (day + 1) * HOURS):
            state, stands_alone = work.state[hour - day * HOURS], are_full
            for n in range(len(zones)):
                stands_alone &= state[n] >= zones[n].top_up_mw
            if stands_alone:
                continue
            if len(work.opening_mwh):
                work.dispatched_hours[dispatched] = hour
                for n in range(len(stores)):
                    work.opening_mwh[dispatched, n] = stores[n].level_mwh
                dispatched += 1
            rounds = dispatch(hour, state, grid.load_mw, grid.series, stores, zones, arcs, offers)
            effort += (1 + rounds) * (len(offers) + len(zones) + len(arcs) // 2)
            are_full, total_mw = close_hour(stores, offers), 0.0
            for n in range(len(zones)):
                work.short_mw[short, n] = offers[first_shed + n].mw
                total_mw += offers[first_shed + n].mw
            if total_mw > SHORT_MW:
                work.short_hours[short], year.end_day, year.effort = hour, day + 1, effort - skipped_effort
                short += 1
                if total_mw > worst_mw:
                    year.worst_hour, worst_mw = hour, total_mw
    return short, dispatched, effort


@kernel
def _count_event(tally: Tally, hours: float, peak_mw: float, mwh: float) -> None:
    for row, size in enumerate((hours, peak_mw, mwh)):
        column = 0
        while size > tally.event_limits[row, column] + SHORT_MW:
            column += 1
        tally.events[row, column] += 1


@kernel
def _tally(tally: Tally, number: int, short_hours: np.ndarray, short_mw: np.ndarray, count: int) -> None:
    for place in range(tally.measures.shape[1]):
        measures, last = tally.measures[number, place], -HOURS
        hours, peak_mw, mwh = 0.0, 0.0, 0.0
        for n in range(count):
            hour, mw = short_hours[n], 0.0
            for zone in range(max(place - 1, 0), place if place else short_mw.shape[1]):
                mw += short_mw[n, zone]
            if mw <= SHORT_MW:
                continue
            measures[DAYS_SHORT] += hour // HOURS != last // HOURS
            measures[HOURS_SHORT] += 1
            measures[MWH_SHORT] += mw
            measures[EVENTS] += hour != last + 1
            last = hour
            if place == 0:
                by_hour = tally.by_hour[tally.month[hour // HOURS], hour % HOURS]
                by_hour[0] += 1
                by_hour[1] += mw
                hours, peak_mw, mwh = hours + 1, max(peak_mw, mw), mwh + mw
                if n + 1 == count or short_hours[n + 1] != hour + 1:
                    _count_event(tally, hours, peak_mw, mwh)
                    hours, peak_mw, mwh = 0.0, 0.0, 0.0


@kernel
def run_years(grid: Grid, work: Work, key: int, years: np.ndarray, tally: Tally) -> int:
    """Returns their effort."""
    total = 0
    for number in range(len(years)):
        short, _, effort = run_year(grid, work, key, years[number])
        total += effort
        if short:
            _tally(tally, number, work.short_hours, work.short_mw, short)
    return total
