"""Leaving candidates out on the way changes the work, and never the answer."""

import numpy as np
import pytest
from scipy import sparse

from gtep.lp.extend import with_constraints
from gtep.lp.program import Block
from gtep.solve.ipm import barrier
from gtep.solve.ipm.working_set import WorkingSet
from gtep.solve.verify import dual_bound
from tests.cases import generator, make_tables, store
from tests.model.solving import paper_problem
from tests.solve.problems import assert_brackets, decompose, options_with

EXPENSIVE = [generator("A", 500, 61 + number, invest=2000 + 100 * number) for number in range(12)]
PEAKER = generator("A", 500, 60, invest=900)


@pytest.fixture
def left_out(monkeypatch):
    """How many columns each change to the working set leaves out."""
    counts = []

    def counting(method):
        def change(columns, *arguments, **named):
            if has_changed := method(columns, *arguments, **named):
                counts.append(columns.is_left_out.sum())
            return has_changed

        return change

    monkeypatch.setattr(WorkingSet, "follow", counting(WorkingSet.follow))
    monkeypatch.setattr(WorkingSet, "widen", counting(WorkingSet.widen))
    return counts


def peak_of(extra_mw, units, **tables):
    load_mw = np.full(72, 80.0)
    load_mw[42] = 100 + extra_mw
    return paper_problem(make_tables({"A": load_mw}, [generator("A", 100, 20), *units], **tables))[0]


def assert_optimum(program, extra_mw, **changes):
    """Steps count as expensive, however small."""
    options = options_with(working_set={"min_flops_per_column": 0, **changes})
    found = decompose(program, 1e-7, "barrier", options=options)
    assert_brackets(program, found, (71 * 80 + 100) * 20 + extra_mw * (900 + 60), 1e-7)
    assert dual_bound(program, found.duals) == pytest.approx(found.lower_bound, rel=1e-7)


def test_expensive_candidates_are_left_out_but_a_storage_unit_stays_as_it_needs_its_rows_to_be_priced(
    left_out,
):
    """The storage unit could earn 940 $/MW, but 2,380 if it never had to charge."""
    assert_optimum(peak_of(50, [PEAKER, *EXPENSIVE], storage=[store("A", 50, 100, invest=1800)]), 50)
    assert left_out == [len(EXPENSIVE)]


def test_a_candidate_of_which_little_is_needed_is_left_out_wrongly_and_put_back(left_out):
    assert_optimum(peak_of(0.001, [PEAKER, *EXPENSIVE]), 0.001)
    assert left_out[0] == len(EXPENSIVE) + 1 and left_out[-1] <= len(EXPENSIVE)


def test_all_candidates_go_back_in_once_leaving_them_out_has_failed_too_often(left_out, monkeypatch):
    sizes, solve = [], barrier.Barrier._solve
    monkeypatch.setattr(
        barrier.Barrier,
        "_solve",
        lambda own, fixed, *rest: sizes.append((fixed == 0).sum()) or solve(own, fixed, *rest),
    )
    assert_optimum(peak_of(0.001, [PEAKER, *EXPENSIVE]), 0.001, max_tries=1)
    assert sizes == [0, len(EXPENSIVE) + 1, 0]


def test_a_candidate_that_a_short_row_ties_to_another_stays_in(left_out):
    program = peak_of(50, [PEAKER, *EXPENSIVE])
    tie = np.zeros((1, len(program.cost)))
    tie[0, program.variables["generator_in_service"].numbers()[-2:]] = 1, -1
    shapes = {"tie": Block(0, ("tie",), None, None)}
    assert_optimum(with_constraints(program, shapes, sparse.csr_array(tie), [-np.inf], [0.0]), 50)
    assert left_out == [len(EXPENSIVE) - 2]
