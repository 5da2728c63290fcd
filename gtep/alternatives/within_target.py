"""An alternative that meets the reliability target, and not only the optimum's linear estimates of it."""

from collections.abc import Sequence
from dataclasses import replace

from gtep.alternatives.search import Extreme, Search
from gtep.case.operating_years.make_horizon import Horizon
from gtep.findings import Finding
from gtep.lp.program import Program
from gtep.model.joined_years import planning_years
from gtep.outages.runs import Workers
from gtep.settings import Settings
from gtep.target_search.cuts import Cut, YearPlan, with_cuts
from gtep.target_search.requirement import Requirement
from gtep.target_search.shortfall import YearRisk

_MOST_SEARCHES = 12


def search_within_target(
    search: Search, plain: Program, horizon: Horizon, settings: Settings, cuts: Sequence[Cut]
) -> Extreme:
    """Sample each plan that is found, and add its cuts (Kelley 1960). `search` has the optimum's `cuts`."""
    resources, requirements = search.resources, []
    workers = Workers(resources.cores, resources.should_stop)
    for year in planning_years(horizon):
        if target := settings.reliability_target_in(year, horizon.years[0].untagged_year):
            plan = YearPlan(horizon, year)
            risk = YearRisk(plan, target, settings, workers, bool(plain.is_integer.any()))
            requirements.append(Requirement(plan, target, risk, cuts))

    for _ in range(_MOST_SEARCHES):
        found = search.run()
        values = found.solution.values
        if (
            short_mw := max(own.learn(values[own.plan.columns(plain)]).short_mw for own in requirements)
        ) <= 0:
            return found
        if found.solution.status != "optimal":
            break
        program = with_cuts(plain, horizon, [cut for own in requirements for cut in own.cuts()])
        search = replace(search, program=program)
    text = (
        f"This alternative is {short_mw:,.0f} MW of firm capacity short of its reliability target, so the "
        "range may be too wide."
    )
    missed = Finding.saying("alternative_misses_target", text, amount=short_mw)
    return replace(found, solution=found.solution.with_findings(missed))
