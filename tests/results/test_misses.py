"""A miss that a solve leaves within its tolerance, and one that is real."""

from dataclasses import replace

import pytest

from gtep.full_year.plan_failures import full_year_failures
from gtep.results.collect import collect_results
from gtep.results.misses import real_shortfalls
from gtep.solve.solution import moved_to
from tests.cases import generator, make_tables
from tests.results.runs import solve_tables

LIMIT_T = 120_000


def capped(clean_mw, penalty):
    """Half of the load may be served at 1 t/MWh. Abating costs $20/t, while there is clean capacity."""
    units = [generator("A", 10_000, 10, EF=1), generator("A", clean_mw, 30)]
    tables = make_tables({"A": 10_000}, units, carbon={"S": LIMIT_T})
    return solve_tables(tables, carbon_policy=1, PT_emis=penalty)


@pytest.mark.parametrize(
    ("excess_t", "penalty", "is_real"), [(0.75, 250, False), (100, 250, True), (0.75, 1e6, True)]
)
def test_an_excess_that_a_better_dispatch_avoids_is_shown_only_if_it_is_large_or_expensive(
    excess_t, penalty, is_real
):
    stages = capped(10_000, penalty)
    values, variables = stages.solution.values.copy(), stages.program.variables
    variables["carbon_excess"].of(values)[:] = excess_t
    output_mw = variables["output"].of(values)
    output_mw[:, output_mw[0].argmin()] += [excess_t, -excess_t]
    results = collect_results(*stages._replace(solution=moved_to(stages.program, stages.solution, values)))

    summary = results.summary
    assert summary["carbon_excess_tons"] == pytest.approx(excess_t)
    assert summary["audit"]["passed"]
    assert results.tables["carbon"]["price_per_t"].item() == pytest.approx(penalty if is_real else 20)
    assert bool(summary["warnings"]) == bool(full_year_failures({"full_year": summary})) == is_real
    assert real_shortfalls(summary)["penalties"] == pytest.approx(is_real * excess_t * penalty)


def test_a_tiny_excess_that_no_dispatch_avoids_is_shown_however_wide_the_gap():
    stages = capped(5_000 - 0.75 / 24, 250)
    loose = replace(stages.solution, lower_bound=0.99 * stages.solution.objective)
    summary = collect_results(*stages._replace(solution=loose)).summary
    assert summary["warnings"][0].startswith("Carbon limit exceeded: S 0.75 t.")
    assert full_year_failures({"full_year": summary}) == "exceeds its carbon limits by 0.75 t"
