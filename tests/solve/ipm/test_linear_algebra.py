"""The factorisations and the Newton solve, against dense numpy."""

from copy import deepcopy

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from gtep.solve.ipm import cholesky, schur, standard_form, symbolic
from gtep.solve.ipm.basis import heaviest_basis
from gtep.solve.ipm.columns import PRIMAL_REG
from gtep.solve.ipm.diagonal_block import DUAL_REG, compressed
from gtep.solve.ipm.iterate import Iterate
from gtep.solve.ipm.newton import NewtonSystem, Partition
from gtep.solve.ipm.ordering import elimination_order
from gtep.solve.options import DEFAULTS, FactorOptions, Options
from gtep.solve.presolve.reduce import reduce
from gtep.solve.presolve.two_stage import Hours
from tests.cases import generator, line, make_tables, store
from tests.model.solving import paper_problem


def assert_close(found, expected, share=1e-9):
    assert_allclose(found, expected, rtol=0, atol=share * np.abs(expected).max())


def hourly_system(rng, hours, rows_per_hour, border):
    """Columns that join random rows of one hour or of the next, and the border, in rows of their own."""
    size, count = hours * rows_per_hour, 2 * hours * rows_per_hour
    first = rng.integers(size, size=count)
    second = (first - first % rows_per_hour + rng.integers(2 * rows_per_hour, size=count)) % size
    joins = sparse.coo_array(
        (rng.normal(size=2 * count), (np.append(first, second), np.tile(np.arange(count), 2))), (size, count)
    )
    own = sparse.hstack([joins, sparse.eye_array(size)], format="csr")
    return own, sparse.random_array((border, own.shape[1]), density=0.02, format="csr", rng=rng)


@pytest.mark.parametrize(
    ("hours", "rows_per_hour", "border"), [(1, 1, 0), (100, 1, 3), (1, 300, 0), (24, 30, 40), (75, 12, 150)]
)
def test_the_fronts_solve_and_eliminate_as_the_dense_matrix_does(hours, rows_per_hour, border):
    rng = np.random.default_rng(hours)
    own, outer = hourly_system(rng, hours, rows_per_hour, border)
    size, total = own.shape[0], own.shape[0] + border
    pattern = (abs(own) @ abs(sparse.vstack([own, outer], format="csr")).T).sorted_indices()
    fronts, order = symbolic.analyse(
        pattern, elimination_order(pattern, np.arange(size) // rows_per_hour, {})
    )
    assert sorted(order) == list(range(size))

    whole, scaling = sparse.vstack([own[order], outer], format="csr"), 10 ** rng.uniform(-2, 2, own.shape[1])
    dense = (whole @ sparse.diags_array(scaling) @ whole.T).toarray() + 0.01 * np.eye(total)
    pivots, across = dense[:size, :size], dense[:size, size:]
    factor, term = np.empty(fronts.first_entry[-1]), np.zeros((border, border))
    columns, constant = map(compressed, (whole.tocsc(), sparse.csr_array((size, total))))
    matrices = cholesky.columns_by_front(fronts, columns), columns, constant
    weights, scratch = np.column_stack([scaling, scaling]), cholesky.scratch_for(fronts, total)
    cholesky.factorise(fronts, *matrices, total, weights, 0.01, factor, term, scratch)
    if border:
        assert_close(term, -np.triu(across.T @ np.linalg.solve(pivots, across)))

    rhs, on_border = rng.normal(size=size), rng.normal(size=border)
    vector = np.pad(rhs, (0, border))
    cholesky.solve_forward(fronts, factor, vector, np.empty(total))
    assert vector[size:] == pytest.approx(-across.T @ np.linalg.solve(pivots, rhs))
    vector[size:] = on_border
    cholesky.solve_backward(fronts, factor, vector, np.empty(total))
    assert_close(vector[:size], np.linalg.solve(pivots, rhs - across @ on_border))


def test_the_order_keeps_a_ring_of_zones_with_stores_far_sparser_than_a_band():
    zones, hours = 60, 48
    ring, chain = (
        sparse.eye_array(zones, k=1) + sparse.eye_array(zones, k=zones - 1),
        sparse.eye_array(hours, k=1),
    )
    grid = sparse.kronsum(ring, chain) + sparse.eye_array(zones * hours)
    pattern = sparse.csr_array(grid + grid.T).sorted_indices()
    in_time = symbolic.analyse(pattern, np.arange(zones * hours))[0]
    ordered = symbolic.analyse(pattern, elimination_order(pattern, np.arange(zones * hours) // zones, {}))[0]
    assert ordered.first_entry[-1] < 0.7 * in_time.first_entry[-1]


@pytest.mark.parametrize(
    ("largest_dense", "fewest_pivots", "fronts"),
    [(1500, 200, 1), (1500, 5, 1), (20, 5, 3), (20, 25, 3), (2, 5, None)],
    ids=["one front", "cholesky", "a front a year", "without cholesky", "sparse"],
)
def test_a_badly_scaled_schur_complement_of_three_years_is_solved(largest_dense, fewest_pivots, fronts):
    options = FactorOptions(largest_dense=largest_dense, min_pivots=fewest_pivots)
    # Each year has 10 rows and 20 plan columns in its terms. 40 short rows join the years, and a long one
    # also reads 5 columns that no term has.
    rng, rows, size = np.random.default_rng(0), 71, 136
    borders = [
        np.r_[10 * year : 10 * year + 10, rows + 20 * year : rows + 20 * year + 20] for year in range(3)
    ]
    by_plan = np.zeros((size, size))
    for row in range(40):
        by_plan[30 + row, [rows + row, rows + row + 20]] = rng.normal(size=2)
    by_plan[70, -15:], by_plan[3, rows] = rng.normal(size=15), 1
    terms, balanced = [rng.normal(size=(30, 30)) for _ in range(6)], by_plan + by_plan.T
    for border, term in zip(np.repeat(borders, 2, axis=0), terms, strict=True):
        balanced[np.ix_(border, border)] += np.triu(term) + np.triu(term, 1).T
    diagonal = (1 + np.abs(balanced).sum(axis=1)) * np.where(np.arange(size) < rows, 1, -1)
    scale, rhs = 10 ** rng.uniform(-3, 3, size), rng.normal(size=size)

    borders = list(np.repeat(borders, 2, axis=0))
    pattern = schur.SchurPattern(
        sparse.csr_array((by_plan + by_plan.T) * np.outer(scale, scale)), borders, rows, options
    )
    assert pattern._is_sparse if fronts is None else len(pattern.fronts) == fronts
    terms = [np.triu(term) * np.outer(scale[at], scale[at]) for at, term in zip(borders, terms, strict=True)]
    solve = pattern.factorise(diagonal * scale**2, terms)
    assert_close(solve(rhs * scale) * scale, np.linalg.solve(balanced + np.diag(diagonal), rhs))


@pytest.mark.parametrize("is_sparse", [False, True])
@pytest.mark.parametrize("weights", [None, [200, 165]], ids=["year", "days"])
def test_a_newton_direction_solves_the_unreduced_kkt_system(weights, is_sparse):
    options = FactorOptions(columns_per_block=100, largest_dense=-1 if is_sparse else 1500)
    tables = make_tables(
        {"A": np.linspace(50, 100, 48), "B": 30},
        [generator("A", 80, 40), generator("B", 90, 1, invest=100, Flag_RPS=1)],
        storage=[store("A", 20, 400, invest=50, efficiency=(0.9, 0.9))],
        lines=[line("A", "B", 40, 30, invest=1000)],
        weights=weights,
        rps=[("S", "S", 0.5)],
    )
    program, _ = paper_problem(tables, clean_energy_policy=1)
    day = np.arange(len(program.hour_period)) // 24
    form, _, _ = standard_form.standard_form(
        reduce(program, DEFAULTS.scaling)[0], Hours(day, 0 * day), options
    )
    rng, columns, rows = np.random.default_rng(0), len(form.cost), len(form.rhs)
    parts = Partition.of(form, 1, Options(factor=options))
    assert len(set(form.column_block)) > 1 and form.linking.start < rows and form.upper_by_plan.nnz
    slack, multiplier = 10 ** rng.uniform(-1, 1, (2, columns, 2))
    point = Iterate(slack, multiplier, rng.normal(size=rows), np.ones((columns, 2), np.float32))

    # The slacks of the lower bounds move by du, and those of the upper bounds by to_upper @ du.
    matrix, to_upper = sparse.hstack([form.matrix, form.matrix_by_plan]).toarray(), -np.eye(columns)
    to_upper[form.dispatch, form.plan] = form.upper_by_plan.toarray()
    curvature = (multiplier / slack).T
    hessian = np.diag(curvature[0] + PRIMAL_REG) + to_upper.T @ (curvature[1, :, None] * to_upper)
    kkt = np.block([[-hessian, matrix.T], [matrix, DUAL_REG * np.eye(rows)]])
    # The predictor aims every multiplier at 0, which takes them out of the dual residual.
    rhs = np.concatenate([form.cost - point.duals @ matrix, form.row_residual(point.columns)])
    step, dual_step = np.split(np.linalg.solve(kkt, rhs), [columns])

    before, share = deepcopy(point), 1e-3 / np.abs(step).max()  # So short a step projects nothing.
    NewtonSystem(parts, parts.start_at(point).residuals(), is_restoring=False).advance(share, 1.0)
    assert_close((point.slack - before.slack).T / share, np.stack([step, to_upper @ step]), 1e-6)
    assert_close(point.duals - before.duals, dual_step, 1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_the_heaviest_basis_takes_each_column_that_raises_the_rank(seed):
    rng, rows, count = np.random.default_rng(seed), 12, 30
    dense = np.zeros((rows, count))
    for column in dense.T:  # A network, with many cycles and some losses.
        column[rng.choice(rows, 2, replace=False)] = 1, -rng.choice([1, 1, 1, 0.5])
    whole, weight, taken = np.hstack([dense, np.eye(rows)]), rng.uniform(size=count + rows), []
    for column in np.argsort(-weight):
        if np.linalg.matrix_rank(whole[:, [*taken, column]]) > len(taken):
            taken.append(column)
    assert np.flatnonzero(heaviest_basis(sparse.csr_array(dense), weight)).tolist() == sorted(taken)
