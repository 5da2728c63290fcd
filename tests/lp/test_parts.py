"""Joined programs, on a plant that is sized once and run in two years."""

import numpy as np
import pytest

from gtep import parquet
from gtep.lp.parts import Piece, join, part_program
from gtep.lp.program import Builder, Program, Term
from gtep.settings import SolveSettings
from gtep.solve.optimise import solve
from gtep.solve.years.part_solution import part_solution


def year(load_mw, size_cost):
    """Output costs 1 and shedding 10."""
    hours = np.arange(len(load_mw))
    builder = Builder(np.ones(len(hours), int), np.ones(len(hours)))
    output = builder.variables("output", ["plant"], hours, upper=100, cost=1)
    size = builder.variables("size", ["plant"], upper=100, cost=size_cost)
    shed = builder.variables("shed", ["zone"], hours, upper=100, cost=10, is_penalty=True)
    builder.constraints("site", ["plant"], terms=[Term(1, size)], upper=50)
    builder.constraints("fits", ["plant"], hours, terms=[Term(1, output), Term(-1, size)], upper=0)
    builder.constraints("balance", ["zone"], hours, terms=[Term(1, output), Term(1, shed)], equals=load_mw)
    return builder.finish()


def two_years(stages):
    programs = year([2, 4], 10), year([6, 6, 6], 10)
    pieces = zip(programs, ("early", "late"), (1, 0.5), stages, strict=True)
    return programs, join(
        Piece(p, name, weight, {"size": "size"}, stage) for p, name, weight, stage in pieces
    )


@pytest.mark.parametrize("method", ["direct", "decompose"])
@pytest.mark.parametrize(("stages", "size_mw", "costs"), [((0, 0), 4, (46, 112)), ((0, 1), 2, (44, 146))])
def test_the_parts_share_a_decision(method, stages, size_mw, costs):
    # A megawatt costs 15, and saves 9 in an early hour and 4.5 in a late one. The first year alone pays 10.
    _, whole = two_years(stages)
    found = solve(whole, SolveSettings(method=method, gap=1e-8))
    assert whole.variables["size"].of(found.values) == pytest.approx([size_mw], abs=1e-5)
    assert found.objective == pytest.approx(costs[0] + costs[1] / 2, rel=1e-6)
    parts = [part_solution(whole, found, number) for number in range(2)]
    assert [part.objective for part in parts] == pytest.approx(costs, rel=1e-6)
    prices = part_program(whole, 1).constraints["balance"].of(parts[1].duals)
    assert prices == pytest.approx(np.full((1, 3), 10), rel=1e-5)


def test_a_part_comes_back_as_it_was(tmp_path):
    programs, whole = two_years((0, 0))
    assert [name for name in whole.constraints if name.startswith("site")] == ["site [early]"]
    parquet.save(whole, tmp_path)
    for number, program in enumerate(programs):
        part = part_program(parquet.load(Program, tmp_path), number)
        assert (part.matrix != program.matrix).nnz == 0
        for key in ("cost", "lower", "upper", "row_lower", "row_upper", "hour_period"):
            assert np.array_equal(getattr(part, key), getattr(program, key))
        assert np.array_equal(part.row_hours(), program.row_hours())
