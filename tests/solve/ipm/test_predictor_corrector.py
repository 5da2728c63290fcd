"""The kinds of barrier step."""

from copy import deepcopy

import numpy as np

from gtep.solve.ipm.newton import Partition
from gtep.solve.ipm.predictor_corrector import newton_step, starting_point
from gtep.solve.ipm.standard_form import standard_form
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
    parts, point = (
        Partition(form, 1, DEFAULTS.factor),
        starting_point(form, problem.typical_size, DEFAULTS.step),
    )

    def residual_after(kind, at):
        newton_step(parts, moved := deepcopy(point), at, kind, DEFAULTS.step)
        return form.row_residual(moved.columns)

    def share_left(after, at):
        """None if a projection has kept the residuals from falling in proportion."""
        share = after @ at.row_residual / (at.row_residual @ at.row_residual)
        return share if np.allclose(after, share * at.row_residual, atol=1e-3) else None

    steps = []
    for _ in range(20):
        at = parts.residuals(point)
        if at.infeasibility > 1e-2:
            steps.append([share_left(residual_after(kind, at), at) for kind in ("feasible", "closing")])
        newton_step(parts, point, at, "long", DEFAULTS.step)
    assert all(feasible is not None for feasible, _ in steps)
    assert {closing is None for feasible, closing in steps if feasible > 0.85} == {True}
    assert {closing is None for feasible, closing in steps if feasible < 0.5} == {False}
