"""The cheapest dispatch of a fixed plan. Nothing then ties its operating years, so each is solved alone."""

from collections.abc import Sequence
from dataclasses import replace

from gtep.case.horizon import Horizon, label_text
from gtep.errors import SolveError
from gtep.infeasibility.explain import solve_or_explain
from gtep.model.horizon import Extension, build_year
from gtep.model.vintages import SharesInService
from gtep.periods.data import HorizonPeriods, Periods, full_year
from gtep.results.collect import collect_year
from gtep.results.collect_horizon import year_table
from gtep.results.data import Results
from gtep.results.horizon import labels_of
from gtep.results.horizon_warnings import merged_warnings
from gtep.results.stack import stack
from gtep.settings import Settings
from gtep.solve.data import Clock, OutOfTimeError, Resources, no_plan_in_time
from gtep.solve.prices import recover_prices


def every_hour(horizon: Horizon) -> HorizonPeriods:
    return HorizonPeriods((full_year(),) * (1 + max(own.series for own in horizon.years)))


def dispatch_year(
    horizon: Horizon,
    n: int,
    periods: Periods,
    settings: Settings,
    plans: Sequence[SharesInService],
    resources: Resources,
    extend: Extension | None = None,
) -> Results:
    """The results of operating year n. Progress and errors name it."""
    name, show = label_text(horizon.years[n].year, horizon.years[n].future), resources.on_progress
    if name:
        resources = replace(resources, on_progress=lambda at: show(at._replace(phase=f"{at.phase}, {name}")))
    program = build_year(horizon, n, periods, settings, plans, extend)
    try:
        solution = recover_prices(
            program, solve_or_explain(program, settings, resources), settings, resources
        )
    except SolveError as error:
        was_stopped = isinstance(error, OutOfTimeError) and resources.should_stop()
        why = "Ctrl-C came before the plan had been dispatched." if was_stopped else str(error)
        raise type(error)(f"[{name}] {why}" if name else why) from None
    return collect_year(horizon, n, periods, settings, program, solution, plan_is_fixed=True)


def dispatch_horizon(
    horizon: Horizon,
    periods: HorizonPeriods,
    settings: Settings,
    plans: Sequence[SharesInService],
    resources: Resources,
    extend: Extension | None = None,
) -> Results:
    """One operating year after another, all within one `time_limit`."""
    parts, years = list[Results](), year_table(horizon, settings)
    clock = Clock(settings.time_limit, resources)
    try:
        for n, own in enumerate(horizon.years):
            left_s = clock.remaining_s if n and settings.time_limit else settings.time_limit
            if n and (clock.expired or left_s == 0):
                raise no_plan_in_time()
            timed = settings.model_copy(update={"time_limit": left_s})
            parts.append(
                dispatch_year(horizon, n, periods.by_series[own.series], timed, plans, resources, extend)
            )
            parts[-1].summary["settings"]["time_limit"] = settings.time_limit
    except OutOfTimeError:
        if not parts:
            raise
        done = f"It was stopped after {len(parts)} of {len(years)} operating years. Raise time_limit."
        found = merged_warnings(labels_of(years), [part.summary for part in parts])
        raise OutOfTimeError(" ".join([done, *["Those showed:"] * bool(found), *found])) from None
    return stack(years, parts, settings)
