"""Running the checks of one year in each planning year and future, and saying each thing once."""

from dataclasses import replace

from gtep.case import schema
from gtep.case.case import Case, with_frames
from gtep.case.checks.calendar import time_problems
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.clock import clock_problems
from gtep.case.checks.hourly_values import series_problems
from gtep.case.checks.magnitudes import magnitude_problems
from gtep.case.checks.planned_assets import planning_problems
from gtep.case.checks.replaced_prices import missing_price_problems
from gtep.case.operating_years.model_costs import with_mean_prices, with_model_costs
from gtep.case.operating_years.slots import SeriesChoice, Slot, combined, slots, with_series
from gtep.case.operating_years.tagged_values import TaggedValues, settings_in, untagged_year
from gtep.case.problems import Problem, some
from gtep.case.vocabulary.tags import Tag
from gtep.components.registry import parts
from gtep.settings import Settings


def yearly_problems(case: Case, settings: Settings, has_sound_horizon: bool) -> list[Problem]:
    """Without a sound horizon, only the plain values are checked."""
    first_year = untagged_year(case.planning_years)
    wanted, choices = [Slot(first_year, 1, "", 1, 0)], [SeriesChoice(None, None)]
    if has_sound_horizon:
        wanted, choices = slots(case)
    whole = {choice.later: with_series(case, SeriesChoice(choice.later, None)) for choice in choices}
    problems = _once([("", [*series_problems(one), *clock_problems(one)]) for one in whole.values()])
    if has_sound_horizon or case.futures["weather_year"].isna().all():
        labels = [f"weather year {choice.weather_year}" if choice.weather_year else "" for choice in choices]
        calendars = [time_problems(with_series(case, choice), settings) for choice in choices]
        problems += _once(list(zip(labels, calendars, strict=True)), by_row=False)

    values = TaggedValues(case)
    is_tagged = len(case.tagged_values) or settings.tagged_parameters
    has_own_values = set(case.futures["name"] if settings.tagged_parameters else case.tagged_values["future"])
    found: dict[object, list[Problem]] = {}
    by_slot = []
    for slot in wanted:
        later, year = choices[slot.series].later, slot.year
        future = slot.future if slot.future in has_own_values else ""
        if (key := (str(year) if is_tagged else "", future, later)) not in found:
            one = combined(values.case_in(year, future), whole[later])
            found[key] = _problems_of_one(one, settings_in(settings, first_year, year, future))
        by_slot.append((f"[{Tag(slot.year, slot.future)}]", found[key]))
    return problems + _once(by_slot)


def _problems_of_one(case: Case, settings: Settings) -> list[Problem]:
    costed = with_model_costs(with_mean_prices(case), settings.discount_rate)
    costed = with_frames(case, {name: getattr(costed, name) for name in schema.ASSET_TABLES})
    own = [problem for part in parts(Checks) for problem in part.each_year(case, settings)]
    return [
        *magnitude_problems(costed, settings),
        *own,
        *planning_problems(case),
        *missing_price_problems(case),
    ]


def _once(labelled: list[tuple[str, list[Problem]]], by_row: bool = True) -> list[Problem]:
    """Each finding as it first comes, with where it holds if that is not everywhere."""
    first: dict[object, list[Problem]] = {}
    labels: dict[object, list[str]] = {}
    for label, problems in labelled:
        own: dict[object, list[Problem]] = {}
        for problem in problems:
            place = (
                problem.severity,
                problem.file,
                problem.row if by_row else None,
                problem.column,
                problem.code,
            )
            own.setdefault(place, []).append(problem)
        for key, alike in own.items():
            first.setdefault(key, alike)
            labels.setdefault(key, []).append(label)
    return [
        replace(problem, message=f"{problem.message} This is so in {some(dict.fromkeys(labels[key]), 4)}.")
        if len(labels[key]) < len(labelled) and labels[key][0]
        else problem
        for key, alike in first.items()
        for problem in alike
    ]
