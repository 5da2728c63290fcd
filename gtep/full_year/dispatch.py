"""The cheapest dispatch of a fixed plan. Nothing then ties its operating years, so each is solved alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gtep.case.operating_years.make_horizon import Horizon
from gtep.errors import SolveError
from gtep.findings import Finding, errors_first, findings_of, label_text, with_findings
from gtep.infeasibility.explain import solve_missing_least, user_misses
from gtep.infeasibility.words import sentences_of
from gtep.lp.extend import numbers
from gtep.lp.program import USER, USER_PREFIX, Program
from gtep.model.joined_years import Extension, build_year
from gtep.model.vintages import SharesInService
from gtep.periods.periods import HorizonPeriods, Periods, full_year
from gtep.results.collect import collect_year
from gtep.results.horizon.collect_horizon import year_table
from gtep.results.horizon.each_year import with_hours_on_disk
from gtep.results.horizon.merged_findings import merged_findings
from gtep.results.horizon.operating_years import labels_of
from gtep.results.horizon.stack import stack
from gtep.results.record import Results
from gtep.settings import Settings
from gtep.solve.integer_prices import recover_prices
from gtep.solve.resources import Resources
from gtep.solve.runtime.memory import move_to_files
from gtep.solve.runtime.time_limit import Clock
from gtep.solve.solution import OutOfTimeError, no_plan_in_time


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
    move_to_files(program, resources.options.runtime)
    try:
        solved, solution = solve_missing_least(program, settings, resources)
        solution = recover_prices(solved, solution, settings, resources)
    except SolveError as error:
        was_stopped = isinstance(error, OutOfTimeError) and resources.should_stop()
        why = "Ctrl-C came before the plan had been dispatched." if was_stopped else str(error)
        raise type(error)(f"[{name}] {why}" if name else why) from None
    results = collect_year(horizon, n, periods, settings, solved, solution, plan_is_fixed=True)
    return results if solved is program else _with_misses(results, program, solution.values)


def _with_misses(results: Results, stated: Program, values: np.ndarray) -> Results:
    """The user's constraints with the limits that were stated, and how far each is missed."""
    misses, amount = user_misses(stated, values), np.zeros(len(stated.row_lower))
    for miss in misses:
        amount[miss.rows.block.span] = np.abs(miss.amount).ravel()
    rows = numbers(
        stated.constraints, [name for name, own in stated.constraints.items() if own.owner == USER]
    )
    rows = rows[np.isfinite(stated.row_lower[rows]) | np.isfinite(stated.row_upper[rows])]
    table = results.tables["user_constraints"].assign(
        lower=stated.row_lower[rows], upper=stated.row_upper[rows], missed=amount[rows]
    )
    names = [miss.rows.kind.removeprefix(USER_PREFIX) for miss in misses]
    findings = [
        Finding.saying(
            "user_constraint_missed",
            f"The plan cannot meet {name}. {' '.join(sentences_of(miss))} No dispatch comes closer.",
            amount=np.abs(miss.amount).max(),
            subject=name,
        )
        for name, miss in zip(names, misses, strict=True)
    ]
    findings = errors_first([*findings, *findings_of(results.summary)])
    summary = with_findings(results.summary | {"missed_constraints": names}, findings)
    return replace(results, summary=summary, tables=results.tables | {"user_constraints": table})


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
            part = dispatch_year(horizon, n, periods.by_series[own.series], timed, plans, resources, extend)
            parts.append(with_hours_on_disk(part, len(years), resources))
            parts[-1].summary["settings"]["time_limit"] = settings.time_limit
    except OutOfTimeError:
        if not parts:
            raise
        done = f"It was stopped after {len(parts)} of {len(years)} operating years. Raise time_limit."
        found = merged_findings(labels_of(years), [part.summary for part in parts])
        raise OutOfTimeError(" ".join([done, *["Those showed:"] * bool(found), *map(str, found)])) from None
    return stack(years, parts, settings)
