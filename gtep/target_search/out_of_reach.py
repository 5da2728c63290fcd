"""Say by how much a target is out of reach."""

from dataclasses import replace

import numpy as np

from gtep.errors import InfeasibleError
from gtep.lp.extend import with_variables
from gtep.lp.program import Block, Program
from gtep.lp.sparse import selector
from gtep.results.sampled_figures import with_error
from gtep.target_search.plan_only import solve_plan, without_dispatch
from gtep.target_search.requirement import Requirement, Requirements
from gtep.target_search.shortfall import Shortfall

_MOST_ROUNDS = 20
_CLOSE_SHARE = 0.02
_GAIN_PER_MW = 1e-4
"""Of a MW short. Where the cuts see no use in an asset it is built anyway, as a later cut may."""


def require_within_reach(program: Program, requirements: Requirements) -> None:
    """Look for the plan that is least short under the rules on the plan, whatever it costs."""
    rules = replace(without_dispatch(program), parts=())
    cost = np.zeros(len(rules.cost))
    for own in requirements.years:
        cost[own.plan.columns(rules)] = -_GAIN_PER_MW * own.plan.size
    for _ in range(_MOST_ROUNDS):
        values = solve_plan(_elastic(replace(rules, cost=cost), requirements)).values
        foreseen_mw = values[len(cost) :]
        if not (foreseen_mw > 1e-6).any():
            return
        found = requirements.learn(rules, values)
        if all(at.short_mw <= 0 for at in found):
            return
        if all(map(_is_as_foreseen, found, foreseen_mw)):
            break
    lines = [_words(own, at, rules, values) for own, at in zip(requirements.years, found, strict=True)]
    raise InfeasibleError("\n".join(["No plan meets the reliability target.", *filter(None, lines)]))


def _elastic(rules: Program, requirements: Requirements) -> Program:
    """With the cuts, and a last column for each year: the firm MW that it lacks."""
    by_year = [own.cuts() for own in requirements.years]
    cuts = requirements.cuts()
    program = requirements.with_cuts(rules, cuts)
    rows, year = (
        len(rules.row_lower) + np.arange(len(cuts)),
        np.repeat(np.arange(len(by_year)), list(map(len, by_year))),
    )
    entries = selector(rows, year, 1, (len(program.row_lower), len(by_year)))
    years = Block(0, tuple(own.plan.rows for own in requirements.years))
    most_mw = max(1.0, *(cut.required_mw for cut in cuts))
    return with_variables(program, "firm_short", years, entries, upper=most_mw, cost=1)


def _is_as_foreseen(found: Shortfall, foreseen_mw: float) -> bool:
    allowed_mw = _CLOSE_SHARE * foreseen_mw + 2 * (found.error_mw + found.fine_error_mw)
    return abs(max(found.short_mw, 0) - foreseen_mw) <= allowed_mw


def _words(own: Requirement, found: Shortfall, rules: Program, values: np.ndarray) -> str:
    if found.short_mw <= 0:
        return ""
    columns = own.plan.columns(rules)
    best, remedy = "With the best plan that budgets and other limits allow", "Loosen those, add candidates"
    if (values[columns] > rules.upper[columns] - 1e-6).all():
        best, remedy = "With every candidate built and nothing retired", "Add candidates"
    zone = own.risk.shortest_zone(values[columns])
    where = f" The most load is lost in {zone}." if zone else ""
    return (
        f"  - {best}, {own.plan.year or 'the system'} is {with_error(found.short_mw, found.error_mw)} "
        f"firm MW short of {own.target} a year.{where} {remedy}, or raise reliability_target."
    )
