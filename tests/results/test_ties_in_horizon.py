"""Ties in a plan that several years and futures share."""

from dataclasses import replace

import pytest

from gtep.solve.optimise import solve
from tests.cases import generator, line, make_tables
from tests.model.pathways import collected, state, with_horizon

FUTURES = {"low": 0.5, "high": 0.5}


def from_whim(tables, **shares):
    """The results of a solver that happened to choose these shares, in every year, for the last asset."""
    stated = state(tables)
    lower, upper = stated.program.lower.copy(), stated.program.upper.copy()
    for name, block in stated.program.variables.items():
        if (own := name.partition(" [")[0]) in shares:
            block.of(lower)[-1] = block.of(upper)[-1] = shares[own]
    best = solve(stated.program, stated.settings)
    whim = solve(replace(stated.program, lower=lower, upper=upper), stated.settings)
    assert whim.objective == pytest.approx(best.objective)
    return collected(stated, replace(best, values=whim.values))


def test_nothing_is_retired_for_nothing():
    tables = make_tables(
        {"A": 50}, [generator("A", 100, 10), generator("A", 100, 90, Name="Idle", Flag_RET=1)]
    )
    planned = from_whim(with_horizon(tables, [2030, 2035], FUTURES), generator_in_service=0)
    assert planned.column("generators", "in_service_mw", "Idle") == [100] * 4


def test_a_free_candidate_is_built_as_far_as_any_future_needs_it():
    tables = make_tables(
        {"A": 1, "B": 30},
        [generator("A", 100, 10)],
        lines=[line("A", "B", 20, 20), line("A", "B", 100, 100, invest=0)],
    )
    tags = {"Demand (MW) [2035, low]": [1, 30], "Demand (MW) [2035, high]": [1, 60]}
    tables["zonedata"] = tables["zonedata"].assign(**tags)
    planned = from_whim(with_horizon(tables, [2030, 2035], FUTURES), line_in_service=1)
    assert [year.tables["lines"]["in_service_mw"][1] for year in planned.years] == pytest.approx(
        [10, 10, 40, 40]
    )
