"""The kinds of barrier step, and the residuals that they clear."""

from copy import deepcopy

import numpy as np
import pytest
from scipy import sparse

from gtep.solve.ipm.iterate import Iterate, starting_point
from gtep.solve.ipm.newton import Partition
from gtep.solve.ipm.predictor_corrector import newton_step
from gtep.solve.ipm.standard_form import StandardForm, standard_form
from gtep.solve.options import DEFAULTS
from gtep.solve.presolve.reduce import reduce
from gtep.solve.presolve.two_stage import Hours
from tests.cases import generator, line, make_tables, store
from tests.model.solving import paper_problem


def test_a_closing_step_projects_slacks_only_where_a_feasible_one_is_short():
    rng, day = np.random.default_rng(0), np.arange(2400) // 24
    tables = make_tables(
        {zone: rng.lognormal(4, 0.5, len(day)) for zone in "AB"},
        [generator("A", 80, 40), generator("B", 900, 1, invest=1e5), generator("A", 900, 90, invest=1e4)],
        storage=[store("A", 200, 4000, invest=5e3, efficiency=(0.9, 0.9))],
        lines=[line("A", "B", 400, 300, invest=1e5)],
    )
    problem = reduce(paper_problem(tables)[0], DEFAULTS.scaling)[0]
    form = standard_form(problem, Hours(day, 0 * day), DEFAULTS.factor)[0]
    parts, point = Partition.of(form, 1, DEFAULTS), starting_point(form, problem.typical_size, DEFAULTS.step)

    def step(point, kind):
        newton_step(parts, parts.start_at(point).residuals(), kind, DEFAULTS.step)
        return form.row_residual(point.columns)

    def share_left(after, before):
        """None if a projection has kept the residuals from falling in proportion."""
        share = after @ before / (before @ before)
        return share if np.allclose(after, share * before, atol=1e-3) else None

    steps, residual = [], form.row_residual(point.columns)
    for _ in range(20):
        if np.abs(residual).max() > 1e-2:
            steps.append(
                [share_left(step(deepcopy(point), kind), residual) for kind in ("feasible", "closing")]
            )
        residual = step(point, "long")
    assert all(feasible is not None for feasible, _ in steps)
    assert {closing is None for feasible, closing in steps if feasible > 0.85} == {True}
    assert {closing is None for feasible, closing in steps if feasible < 0.5} == {False}


@pytest.mark.parametrize(("miss", "counted"), [(1e-5, 0), (1.0, 1.0)])
def test_what_adding_up_a_year_rounds_away_is_no_infeasibility(miss, counted):
    """One yearly row of 1e8, over four hours."""
    no_plan = sparse.csr_array((4, 0))
    form = StandardForm(
        offset=0,
        cost=np.ones(4),
        is_penalty=np.zeros(4, bool),
        upper=np.full(4, 5e7),
        upper_by_plan=no_plan,
        matrix=sparse.csr_array(np.ones((1, 4))),
        matrix_by_plan=no_plan[:1],
        rhs=np.array([1e8 + miss]),
        column_block=np.zeros(4, int),
        row_block=np.zeros(0, int),
        row_hour=np.zeros(0, int),
    )
    point = Iterate(np.full((4, 2), 2.5e7), np.ones((4, 2)), np.zeros(1), np.ones((4, 2), np.float32))
    at = Partition.of(form, 1, DEFAULTS).start_at(point).residuals()
    assert at.infeasibility == pytest.approx(counted, rel=1e-3, abs=1e-12)
