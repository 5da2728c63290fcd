"""Run a saved plan through every hour of each operating year, and sum up what that shows."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from gtep.case.operating_years.make_horizon import Horizon
from gtep.case.problems import some
from gtep.errors import InputError, SolveError
from gtep.findings import Finding, findings_of, with_added, with_findings, with_later_run
from gtep.full_year.dispatch import dispatch_year
from gtep.full_year.fixed_plan import read_plan, saved_results
from gtep.full_year.job_parts import by_calendar_year, calendar_years, in_future
from gtep.model.joined_years import Extension
from gtep.periods.periods import full_year
from gtep.results.horizon.collect_horizon import year_table
from gtep.results.horizon.operating_years import Label
from gtep.results.horizon.stack import stack
from gtep.results.record import Results
from gtep.settings import Settings
from gtep.solve.resources import Resources
from gtep.solve.solution import OutOfTimeError

_WITHOUT_LIMITS = {"ramping": 0, "commitment": 0, "power_flow": "transport"}


def evaluate_year(
    horizon: Horizon,
    label: Label,
    settings: Settings,
    plan: Results | Path,
    resources: Resources,
    extend: Extension | None = None,
) -> Results:
    """With limits of operation that the plan was made without, it is also run without them."""
    if settings.external_rep_day:
        raise InputError(
            "A plan is evaluated on every hour of a year, but this case holds representative periods "
            "(external_rep_day is 1). Use a case with a full year of hours."
        )
    if resources.should_stop():
        raise OutOfTimeError("Ctrl-C came before the plan had been run through every operating year.")
    horizon = in_future(horizon, label[1])
    n, plans = [own.year for own in horizon.years].index(label[0]), read_plan(plan, horizon)
    results = dispatch_year(horizon, n, full_year(), settings, plans, resources, extend)
    if not (limits := _new_limits(settings, plan)) or results.summary["status"] != "optimal":
        return results

    free = settings.model_copy(update={key: _WITHOUT_LIMITS[key] for key in limits})
    try:
        without = dispatch_year(
            horizon, n, full_year(), free, plans, replace(resources, checkpoint=None), extend
        )
        why = "" if without.summary["status"] == "optimal" else "Its solve ended short of the gap."
    except SolveError as error:
        why = str(error)
    if why:
        text = f"What the limits of operation cost is not known: the plan was not run without them. {why}"
        return replace(
            results, summary=with_added(results.summary, [Finding.saying("cost_of_limits_unknown", text)])
        )
    costs = {"cost_without": without.summary["objective"], "cost_with": results.summary["objective"]}
    found = {"limits": limits, **costs, "cost": costs["cost_with"] - costs["cost_without"]}
    return replace(results, summary=results.summary | {"cost_of_limits": found})


def evaluation(
    horizon: Horizon, settings: Settings, parts: list[Results], findings: list[Finding]
) -> Results:
    """From the results of each of `dispatch_parts`.

    Series of several calendar years with no futures are one mean year. Those years alone add to its results.
    """
    count, left_out = len(horizon.years), calendar_years(horizon)[1]
    results = stack(year_table(horizon, settings), parts[:count], settings, findings=findings)
    if len(parts) == count:
        return results
    years = stack(year_table(by_calendar_year(horizon), settings), parts[count:], settings)
    findings = with_later_run(findings_of(results.summary), findings_of(years.summary), "weather_years")
    if left_out:
        text = f"The figures by weather year leave out {some(left_out)}, of which the series hold only part."
        findings.append(Finding.saying("weather_years_left_out", text))
    audits = results.summary["audit"], years.summary["audit"]
    summary = with_findings(results.summary, findings) | {
        "reliability": years.summary["reliability"],
        "audit": {
            "passed": all(audit["passed"] for audit in audits),
            "failed": list(dict.fromkeys(name for audit in audits for name in audit["failed"])),
        },
    }
    tables = {name: years.tables[name] for name in ("reliability", "shortfall_events")}
    tables["weather_years"] = years.tables["operating_years"].drop(columns="folder")
    return replace(results, summary=summary, tables=results.tables | tables)


def _new_limits(settings: Settings, plan: Results | Path) -> dict[str, Any]:
    """Those that are on, and that the plan is not known to have been made with."""
    limits = {
        key: getattr(settings, key) for key, off in _WITHOUT_LIMITS.items() if getattr(settings, key) != off
    }
    saved = saved_results(plan) if limits else None
    then = saved.summary["settings"] if saved else {}
    return {key: value for key, value in limits.items() if then.get(key) != value}
