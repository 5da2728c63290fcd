"""An alternative that meets the reliability target, and not only the optimum's linear estimates of it."""

from collections.abc import Sequence
from dataclasses import replace

from gtep.alternatives.search import Extreme, Search
from gtep.case.operating_years.make_horizon import Horizon
from gtep.findings import Finding
from gtep.lp.program import Program
from gtep.outages.runs import Workers
from gtep.settings import Settings
from gtep.target_search.cuts import Cut
from gtep.target_search.requirement import Requirements

_MOST_SEARCHES = 12


def search_within_target(
    search: Search, plain: Program, horizon: Horizon, settings: Settings, cuts: Sequence[Cut]
) -> Extreme:
    """Sample each plan that is found, and add its cuts (Kelley 1960). `search` has the optimum's `cuts`."""
    workers = Workers(search.resources.cores, search.resources.should_stop)
    requirements = Requirements(horizon, settings, workers, cuts, bool(plain.is_integer.any()))
    for _ in range(_MOST_SEARCHES):
        found = search.run()
        short_mw = max(year.short_mw for year in requirements.learn(plain, found.solution.values))
        if short_mw <= 0:
            return found
        if found.solution.status != "optimal":
            break
        search = replace(search, program=requirements.with_cuts(plain, requirements.cuts()))
    text = (
        f"This alternative is {short_mw:,.0f} MW of firm capacity short of its reliability target, so the "
        "range may be too wide."
    )
    missed = Finding.saying("alternative_misses_target", text, amount=short_mw)
    return replace(found, solution=found.solution.with_findings(missed))
