"""What a command says at the end: the answer first, and the warnings last."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from gtep.alternatives.request import RANGES_FILE
from gtep.case.problems import some
from gtep.cli.closing.key_figures import print_figures, print_value_of_planning
from gtep.cli.closing.ranges import print_ranges
from gtep.cli.closing.remedy import remedy
from gtep.cli.closing.sampled_risk import print_sampled_risk, risk_in_brief
from gtep.cli.terminal.job_failures import failure
from gtep.cli.terminal.text import dollars, percent, plain, print_error, shown_path, stdout
from gtep.files import read_json
from gtep.full_year.ranking import days_error, ranking_caution
from gtep.pipeline.bundle import EXISTING_FLEET
from gtep.pipeline.cache.store import Cache
from gtep.pipeline.jobs.graph import JobGraph as Plan
from gtep.pipeline.study.definition import Study

_MOST_NAMES = 3
_ENDINGS = {
    "optimal": "",
    "time_limit": ", stopped short of the gap",
    "stalled": ", stalled short of the gap",
}


def print_closing(
    plan: Plan,
    cache: Cache,
    entries: Collection[str],
    study: Study,
    warnings: list[str],
    arguments: Sequence[str],
) -> bool:
    """Return whether all these entries are there, and free of errors."""
    is_single_run = study.is_single_run
    failures = {entry: failure(plan, cache, entry) for entry in entries}
    written = {name: entry for name, entry in plan.results.items() if entry in failures}
    errors = {name: failures[entry] for name, entry in written.items() if failures[entry]}
    summaries = {
        name: read_json(cache.out / plan.jobs[entry].values["destination"] / "summary.json")
        for name, entry in written.items()
        if name not in errors
    }
    if summaries:
        stdout.print()
        if study.plan and not any("outages" in summary for summary in summaries.values()):
            summaries = {name: _with_reliability(summary, cache.out) for name, summary in summaries.items()}
        if is_single_run:
            _print_run(next(iter(summaries.values())), study.plan)
        else:
            _print_scenarios(list(written), summaries)
        if study.ranges and not failures[plan.targets[-1]]:
            print_ranges(cache.out / RANGES_FILE)
        stdout.print(plain(f"\nResults: {shown_path(cache.out)}"))
        if plan.targets[-1] in failures and (cache.out / "report.html").exists():
            stdout.print(plain(f"Report:  {shown_path(cache.out / 'report.html')}"))
    ran = [outcome for entry in entries if entry not in plan.reusable and (outcome := cache.outcome(entry))]
    _print_warnings(
        summaries, [*warnings, *(text for outcome in ran for text in outcome.notices)], is_single_run
    )
    if advice := remedy(summaries, study, arguments):
        stdout.print(plain(f"\n{advice}", "bold"))

    for name, error in errors.items():
        print_error(error if is_single_run else f"scenario {name}: {error}")
    if errors and is_single_run and (cache.out / "summary.json").exists():
        print_error(
            f"No plan was written. {shown_path(cache.out)} still holds the results of an earlier run."
        )
    for error in dict.fromkeys(
        error for error in failures.values() if error and error not in errors.values()
    ):
        print_error(error)
    if cache.stop_requests():
        stdout.print(plain("Run the same command again to carry on.", "yellow"))
    return not any(failures.values())


def _with_reliability(summary: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The results of a single year do not store it."""
    if "reliability" in summary:
        return summary
    from gtep.results.horizon.reliability import reliability, shortfall_events
    from gtep.results.horizon.stack import stacked
    from gtep.results.writers.folder import read_results

    tables = stacked(read_results(folder, only=("hours", "zone_hours"))).tables
    return summary | {"reliability": reliability(tables["operating_years"], shortfall_events(tables))[0]}


def _print_run(summary: dict[str, Any], plan: Path | None) -> None:
    is_optimal, ending = summary["status"] == "optimal", _ENDINGS[summary["status"]]
    if summary["plan_is_fixed"]:
        heading = (
            f"The {'existing fleet' if plan == EXISTING_FLEET else 'given plan'} on the full year{ending}"
        )
    elif not is_optimal:
        heading = f"{ending.removeprefix(', ').capitalize()}, with the best plan found"
    else:
        heading = "Optimal within the gap" + ", on the cost that can be avoided" * bool(
            summary["unavoidable_penalties"]
        )
    stdout.print(plain(heading, "bold green" if is_optimal else "bold yellow"))
    is_sampled = "outages" in summary
    print_figures(summary, is_sampled)
    if "objective" in (year := summary.get("full_year") or {}):
        heading = "Refined on the full year" if year["mode"] == "refine" else "The same plan on the full year"
        stdout.print(plain(heading + _ENDINGS[year["status"]], "bold"))
        print_figures(year, is_sampled)
    print_value_of_planning(summary)
    print_sampled_risk(summary)


def _print_scenarios(names: list[str], summaries: dict[str, Any]) -> None:
    width = max(map(len, [*names, "Scenario"]))
    row = f"{{:<{width}}}  {{:<10}} {{:>18}} {{:>9}} {{:>14}}".format
    has_unavoidable = any(summary["unavoidable_penalties"] for summary in summaries.values())
    cost = "Avoidable cost" if has_unavoidable else "Cost a year"
    pathways = [name for name, summary in summaries.items() if "years" in summary]
    cost = "Cost" if pathways and not has_unavoidable else cost
    stdout.print(plain(row("Scenario", "Status", cost, "Gap", "Emissions (t)"), "bold"))
    for name in names:
        if summary := summaries.get(name):
            figures = dollars(summary["avoidable_cost"]), percent(summary["avoidable_gap"])
            line = row(name, summary["status"], *figures, f"{summary['emissions_tons']:,.0f}")
            unavoidable = summary["unavoidable_penalties"]
            line += f"  and {dollars(unavoidable)} of penalties" * bool(unavoidable)
            stdout.print(plain(f"{line}  {risk_in_brief(summary)}".rstrip()))
        else:
            stdout.print(plain(row(name, "no plan", "", "", "").rstrip(), "bold red"))
    if pathways:
        whose = "" if len(pathways) == len(summaries) else f" for {some(pathways, most=_MOST_NAMES)}"
        stdout.print(plain(f"Costs are present values{whose}, and emissions those of the mean year.", "dim"))
    errors = [days_error(own) for own in summaries.values() if own["time_structure"] == "clustered"]
    if errors and len(summaries) > 1:
        stdout.print(plain(ranking_caution(errors)))


def _print_warnings(summaries: dict[str, Any], general: list[str], is_single_run: bool) -> None:
    warned: dict[str, list[str]] = {warning: [] for warning in general}
    for name, summary in summaries.items():
        for warning in summary["warnings"]:
            warned.setdefault(warning, []).append(name)
    if warned:
        stdout.print()
    for warning, names in warned.items():
        whose = ", ".join(names) if len(names) <= _MOST_NAMES else f"{len(names)} scenarios"
        label = "WARNING: " if is_single_run or not names else f"WARNING ({whose}): "
        stdout.print(plain(label, "bold reverse yellow") + plain(warning, "yellow"))
