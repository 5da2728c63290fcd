"""Arrays that are kept in files behave as those in memory do."""

import mmap

import numpy as np
import pytest

from gtep.pipeline.functions.solve import solve as solve_as_owner
from gtep.solve.optimise import solve
from gtep.solve.resources import Resources
from tests.cases import random_case
from tests.model.solving import program_of
from tests.solve.problems import options_with

ALL_IN_FILES = Resources(options=options_with(runtime={"min_bytes_in_file": 1}))


@pytest.mark.parametrize("has_room", [True, False])
def test_a_solve_is_the_same_with_its_arrays_in_files(has_room, monkeypatch, tmp_path):
    case, settings = random_case(1, method="decompose")
    program = program_of(case, settings)
    cost, in_memory = program.cost.copy(), solve(program, settings)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path if has_room else tmp_path / "missing"))
    found = solve_as_owner(program, settings, ALL_IN_FILES)
    assert isinstance(program.cost.base, mmap.mmap) == has_room
    assert np.array_equal(program.cost, cost) and np.array_equal(found.values, in_memory.values)
    assert not list(tmp_path.iterdir())


def test_a_solve_leaves_its_callers_arrays_where_they_are():
    case, settings = random_case(1, method="decompose")
    program = program_of(case, settings)
    lower, entries = program.lower, program.matrix.data
    solve(program, settings, ALL_IN_FILES)
    assert program.lower is lower and program.matrix.data is entries
