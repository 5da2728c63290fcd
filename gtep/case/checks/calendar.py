"""Checks on the calendar of a Case: its days, the seasons that divide them, and given periods."""

import calendar
from itertools import combinations

import numpy as np

from gtep.case import schema
from gtep.case.case import HOURS_PER_DAY, Case
from gtep.case.checks.places import Places, hour_problem
from gtep.case.problems import Problem, counted, some
from gtep.settings import Settings

Date = tuple[int, int]
_DATES = [(month, day) for month in range(1, 13) for day in range(1, calendar.monthrange(2000, month)[1] + 1)]
_FOLLOWING = dict(zip(_DATES, _DATES[1:] + _DATES[:1], strict=True))
_LEAP_DAY = (2, 29)


def time_problems(case: Case, settings: Settings) -> list[Problem]:
    """What keeps the series from being read as the time structure that the settings ask for."""
    if settings.external_rep_day:
        return _given_period_problems(case) if len(case.hours) else []
    days = case.hours[["month", "day"]].to_numpy(int)[::HOURS_PER_DAY]
    dates: list[Date] = [(month, day) for month, day in days.tolist()]
    problems = _calendar_problems(case, dates) if dates else []
    if settings.endogenous_rep_day:
        problems += _season_problems(settings.time_periods, set(dates))
    return problems


def _calendar_problems(case: Case, dates: list[Date]) -> list[Problem]:
    for day, date in enumerate(dates):
        if date not in _FOLLOWING:
            message = f"month {date[0]} day {date[1]} is not a date. Are Month and Day the right way round?"
            return [hour_problem(case, "error", message, schema.LOAD, "Day", day * HOURS_PER_DAY)]
    problems = []
    breaks = [
        day
        for day in range(1, len(dates))
        if dates[day] != _FOLLOWING[dates[day - 1]] and dates[day - 1 : day + 1] != [(2, 28), (3, 1)]
    ]
    if breaks:
        day = breaks[0]
        others = f" Likewise in {counted(len(breaks) - 1, 'other place')}." if len(breaks) > 1 else ""
        message = (
            f"{_named(dates[day])} follows {_named(dates[day - 1])}, so days are missing, repeated or "
            f"out of order. They are taken to follow one another as they stand.{others}"
        )
        problems.append(hour_problem(case, "warning", message, schema.LOAD, "Day", day * HOURS_PER_DAY))
    years = max(1, round(len(dates) / 365))
    if not 365 * years <= len(dates) <= 365 * years + (years + 3) // 4:
        advice = " If they are representative days, set external_rep_day to 1." if len(dates) < 300 else ""
        message = (
            f"the series has {counted(len(dates), 'day')}, which is not a whole number of years. Their "
            f"operation is set against the investment costs and limits of {counted(years, 'year')}.{advice}"
        )
        problems.append(hour_problem(case, "warning", message, schema.LOAD))
    return problems


def _season_problems(seasons: dict[int, tuple[int, int, int, int]], dates: set[Date]) -> list[Problem]:
    messages = []
    covered: dict[int, set[Date]] = {}
    for season, bounds in seasons.items():
        start, end = bounds[:2], bounds[2:]
        if start not in _FOLLOWING or end not in _FOLLOWING:
            messages.append(
                f"season {season} is {list(bounds)}. Give two real dates: [month, day, month, day]."
            )
        elif start <= end:
            covered[season] = {date for date in _DATES if start <= date <= end}
        else:
            covered[season] = {date for date in _DATES if date >= start or date <= end}
    remedy = "Seasons must cover each day once, and include both their ends."
    # A season that ends on 28 February also takes the 29th.
    gaps = dates.intersection(_DATES).difference(*covered.values(), {_LEAP_DAY})
    if gaps and not messages:
        messages.append(f"no season covers {_spans(gaps)}. {remedy}")
    for first, second in combinations(list(covered)[: len(_DATES)], 2):
        if shared := covered[first] & covered[second]:
            messages.append(f"seasons {first} and {second} overlap on {_spans(shared)}. {remedy}")
    return [Problem("error", message, "time_periods") for message in messages]


def _given_period_problems(case: Case) -> list[Problem]:
    problems = []
    periods, firsts, counts = np.unique(case.hours["period"], return_index=True, return_counts=True)
    by_day = case.hours["period"].to_numpy().reshape(-1, HOURS_PER_DAY)
    for period, first, count in zip(periods, firsts, counts, strict=True):
        if count != HOURS_PER_DAY or (by_day[first // HOURS_PER_DAY] != period).any():
            message = (
                f"period {period} has {counted(count, 'row')}, but with external_rep_day each Time Period is "
                "one day of 24 rows. Give each day its own number, or set external_rep_day to 0."
            )
            problems.append(hour_problem(case, "error", message, schema.LOAD, "Time Period", first))
    weights = case.period_weights
    if problems or (weights.empty and schema.WEIGHTS.name in case.missing_tables):
        return problems

    places = Places(case, schema.WEIGHTS, weights["period"])
    if any(problem.file == places.file and problem.severity == "error" for problem in case.problems):
        return []
    if unweighted := sorted(set(periods.tolist()) - set(weights["period"])):
        message = f"there is no Weight for Time Period {some(unweighted)} of the series. Add a row for each."
        problems.append(Problem("error", message, places.file))
    for position in np.flatnonzero(~weights["period"].isin(periods)).tolist():
        message = f"the series have no period {places.keys[position]}. Remove the row, or add that day."
        problems.append(places.problem("error", message, schema.WEIGHTS.column("period"), position))
    total = weights["weight_days"].sum()
    if not problems and not 364.5 <= total <= 366.5:
        message = (
            f"the weights add up to {total:g} days, which is not a year, yet investment costs and limits are "
            "yearly. Give each Weight in days, so that they add up to 365."
        )
        if 364.5 <= total / HOURS_PER_DAY <= 366.5:
            message += " If they are in hours, head the column Weight (h)."
        problems.append(Problem("warning", message, places.file, column="Weight"))
    return problems


def _named(date: Date) -> str:
    return f"{date[1]} {calendar.month_name[date[0]]}"


def _spans(dates: set[Date]) -> str:
    runs: list[list[Date]] = []
    for date in sorted(dates):
        if runs and (_FOLLOWING[runs[-1][-1]] == date or [runs[-1][-1], date] == [(2, 28), (3, 1)]):
            runs[-1].append(date)
        else:
            runs.append([date])
    return some(_named(run[0]) + (f" to {_named(run[-1])}" if len(run) > 1 else "") for run in runs)
