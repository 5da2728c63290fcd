"""Known objectives that need nothing from outside the clone. objectives.py says how they were made."""

import numpy as np
import pandas as pd
import pytest

import gtep
from gtep.solve.optimise import solve
from tests.known.objectives import CASE, CHANGES, FORMULATIONS, OBJECTIVES, as_settings, naive_objective
from tests.model.solving import assert_feasible, program_of

KNOWN = pd.read_csv(OBJECTIVES, index_col="settings")


@pytest.fixture(scope="module")
def problem():
    model = gtep.load(CASE, gap=1e-7, method="direct")

    def make(changes, **more):
        changed = model.with_settings(**as_settings(changes), **more)
        return program_of(changed.case, changed.settings), changed.settings

    return make


@pytest.mark.parametrize("method", ["direct", "decompose"])
@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("changes", CHANGES)
@pytest.mark.sampled(every=3)
def test_the_objective_is_the_known_one(problem, changes, formulation, method):
    program, settings = problem(changes, formulation=formulation, method=method)
    solution, known = solve(program, settings), KNOWN.loc[changes, formulation]
    assert_feasible(program, solution.values)
    assert solution.status == "optimal" and solution.objective == pytest.approx(known, rel=2e-7)
    assert solution.lower_bound <= known * (1 + 1e-9)


def test_every_block_of_constraints_binds(problem):
    """So none can be lost or loosened without changing a known objective."""
    stated, binding = set(), set()
    for changes in CHANGES[:3]:
        program, settings = problem(changes)
        duals = np.abs(solve(program, settings).duals)
        stated |= set(program.constraints)
        binding |= {name for name, rows in program.constraints.items() if (rows.of(duals) > 1e-4).any()}
    assert len(stated) > 30 and binding == stated


def test_the_stored_objectives_are_those_of_the_naive_model():
    assert naive_objective(CHANGES[0], "hope") == pytest.approx(KNOWN.loc[CHANGES[0], "hope"], rel=1e-9)
