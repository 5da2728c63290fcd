"""Random programs with their exact optimum, and the decomposition by either of its routes."""

from functools import cache

from gtep.solve.data import Clock, Resources
from gtep.solve.decompose import solve_decomposed
from gtep.solve.run import solve
from tests.cases import random_case
from tests.model.solving import assert_feasible, program_of

ROUTES = {"barrier": True, "cuts_only": False}


@cache
def known(seed, **overrides):
    """(Program, its exact Solution from the whole matrix)"""
    case, settings = random_case(seed, method="direct", gap=1e-9, **overrides)
    program = program_of(case, settings)
    return program, solve(program, settings)


def decompose(program, gap, route, start=None, **resources):
    resources = Resources(**resources)
    return solve_decomposed(program, gap, Clock(None, resources), resources, start, use_barrier=ROUTES[route])


def assert_brackets(program, found, optimum, gap=None):
    """The plan is feasible in the unreduced program, and the optimum lies between its bound and its cost."""
    assert_feasible(program, found.values)
    rounding = 1e-7 * abs(optimum)
    assert found.lower_bound - rounding <= optimum <= found.objective + rounding
    assert abs(program.cost @ found.values - found.objective) <= rounding
    if gap is not None:
        assert found.status == "optimal" and found.gap <= gap + 1e-9
