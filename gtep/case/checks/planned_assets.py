"""Checks on the overnight costs, years in service and build steps of assets, in one operating year."""

from math import inf

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.case import Case, most_build_steps
from gtep.case.checks.places import Places, asset_places
from gtep.case.problems import Problem
from gtep.case.tables.extensions import is_given


def planning_problems(case: Case) -> list[Problem]:
    """`case` has one year's values, with its overnight costs still apart."""
    problems = []
    for name in schema.ASSET_TABLES:
        (old_places, existing), (places, candidates) = asset_places(case, name)
        for cost in schema.YEARLY_COSTS[name]:
            problems += _overnight_costs(places, candidates, cost)
        wrong = existing["first_year"] >= existing["retirement_year"]
        message = "this is not after the First year, so the asset is never in service. Correct one of them."
        problems += old_places.first_of("error", message, "retirement_year", wrong)
        last_year = max(case.planning_years["year"], default=inf)
        message = f"this is after {last_year:g}, the last planning year, so the candidate is never built."
        problems += places.first_of("warning", message, "first_year", candidates["first_year"] > last_year)
        problems += _last_years(places, candidates, case.planning_years["year"].to_numpy(float))
        message = "the step is larger than the candidate, so nothing can be built. Make it smaller."
        for position in np.flatnonzero(most_build_steps(candidates) == 0).tolist():
            problems.append(
                places.problem("warning", message, places.table.column("build_step_mw"), position)
            )
    return problems


def _last_years(places: Places, candidates: pd.DataFrame, years: np.ndarray) -> list[Problem]:
    first, last = (candidates[name].to_numpy(float)[:, None] for name in ("first_year", "last_year"))
    is_reversed, is_open = (last < first).ravel(), ~(years < first)
    is_missed = is_open.any(axis=1) & ~(is_open & ~(years > last)).any(axis=1) & ~is_reversed
    reversed_years = (
        "this is before the First year, so the candidate can never be built. Correct one of them."
    )
    missed = "the candidate is never built, as there is no planning year from any First year up to this one."
    return [
        *places.first_of("error", reversed_years, "last_year", is_reversed),
        *places.first_of("warning", missed, "last_year", is_missed),
    ]


def _overnight_costs(places: Places, candidates: pd.DataFrame, yearly: schema.Column) -> list[Problem]:
    is_overnight, header = is_given(candidates, yearly.instead), places.table.column(yearly.instead).header
    both = f"the row also has a yearly cost, {yearly.header}. Keep one of the two."
    ageless = f"there is no value, and {header} needs one to become a yearly cost. Give it."
    has_both = is_overnight & candidates[yearly.name].notna()
    lacks_lifetime = is_overnight & ~has_both & candidates["lifetime_years"].isna()
    return [
        *places.first_of("error", both, yearly.instead, has_both),
        *places.first_of("error", ageless, "lifetime_years", lacks_lifetime),
    ]
