"""The factorisations and the Newton solve, against dense numpy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from gtep.solve.ipm import band, schur, standard_form
from gtep.solve.ipm.diagonal_block import DUAL_REG, PRIMAL_REG
from gtep.solve.ipm.newton import NewtonSystem, Partition
from gtep.solve.presolve.reduce import reduce
from tests.cases import generator, line, make_tables, store
from tests.model.solving import paper_problem


def assert_close(found, expected, share=1e-9):
    assert_allclose(found, expected, rtol=0, atol=share * np.abs(expected).max())


def staircase(rng, rows, bandwidth):
    """A matrix whose A D A' has exactly this bandwidth."""
    offsets = sorted({0, 1, bandwidth // 2, bandwidth})
    steps = sparse.diags_array([rng.normal(size=rows - k) for k in offsets], offsets=[-k for k in offsets])
    return sparse.hstack([steps, sparse.eye_array(rows)], format="csr")


@pytest.mark.parametrize(
    ("rows", "bandwidth"),
    [(40, 1), (300, 24), (26, 25), (300, 25), (333, 70), (1000, 25), (1001, 25), (2100, 60)],
    ids=[
        "tridiagonal",
        "narrow",
        "two tiles",
        "whole tiles",
        "ragged",
        "full slab",
        "one row over",
        "three slabs",
    ],
)
def test_the_band_solves_and_eliminates_as_the_dense_matrix_does(rows, bandwidth):
    rng = np.random.default_rng(rows)
    matrix = staircase(rng, rows, bandwidth)
    scaling, rhs = 10 ** rng.uniform(-2, 2, 2 * rows), rng.normal(size=rows)
    border = sparse.csr_array(rng.normal(size=(rows, 7)) * (rng.random((rows, 7)) < 0.3))
    dense = (matrix @ sparse.diags_array(scaling) @ matrix.T).toarray() + 0.01 * np.eye(rows)
    expected = np.linalg.solve(dense, np.column_stack([rhs, border.toarray()]))

    pattern = band.BandPattern(matrix)
    factor = band.BandCholesky(pattern, scaling, 0.01)
    assert pattern.bandwidth == bandwidth
    assert_close(factor.solve(rhs), expected[:, 0])
    assert_close(factor.schur_term(border), border.T @ expected[:, 1:])


def test_an_indefinite_band_is_refused():
    pattern = band.BandPattern(staircase(np.random.default_rng(0), 10, 2))
    with pytest.raises(np.linalg.LinAlgError):
        band.BandCholesky(pattern, -np.ones(20), 0.0)


@pytest.mark.parametrize("size", [60, schur._LARGEST_DENSE + 1], ids=["dense", "sparse"])
def test_a_badly_scaled_quasi_definite_schur_complement_is_solved(size):
    rng = np.random.default_rng(size)
    coupling = np.triu(rng.normal(size=(size, size)) * (rng.random((size, size)) < 3 / size), 1)
    balanced = coupling + coupling.T
    balanced += np.diag((1 + np.abs(balanced).sum(axis=1)) * np.where(np.arange(size) < size // 3, 1, -1))
    scale, rhs = 10 ** rng.uniform(-3, 3, size), rng.normal(size=size)
    half = sparse.coo_array(balanced * np.outer(scale, scale) / 2)
    twice = [np.tile(part, 2) for part in (half.data, half.row, half.col)]  # Blocks add to the same entries.

    solve = schur.factorise(sparse.coo_array((twice[0], twice[1:]), shape=half.shape))
    assert_close(solve(rhs * scale) * scale, np.linalg.solve(balanced, rhs))


@pytest.mark.parametrize("is_wide_and_sparse", [False, True])
@pytest.mark.parametrize("weights", [None, [200, 165]], ids=["year", "days"])
def test_a_newton_direction_solves_the_unreduced_kkt_system(weights, is_wide_and_sparse, monkeypatch):
    monkeypatch.setattr(standard_form, "_COLUMNS_PER_BLOCK", 100)
    if is_wide_and_sparse:
        monkeypatch.setattr(band, "_WIDEST_NARROW_BAND", 0)
        monkeypatch.setattr(band, "_SLAB_ROWS", 40)
        monkeypatch.setattr(schur, "_LARGEST_DENSE", 0)
    tables = make_tables(
        {"A": np.linspace(50, 100, 48), "B": 30},
        [generator("A", 80, 40), generator("B", 90, 1, invest=100, Flag_RPS=1)],
        storage=[store("A", 20, 400, invest=50, efficiency=(0.9, 0.9))],
        lines=[line("A", "B", 40, 30, invest=1000)],
        weights=weights,
        rps=[("S", "S", 0.5)],
    )
    program, _ = paper_problem(tables, clean_energy_policy=1)
    form, _, _ = standard_form.standard_form(
        reduce(program).problem, np.arange(len(program.hour_period)) // 24
    )
    parts, rng, columns, rows = (
        Partition(form, None),
        np.random.default_rng(0),
        len(form.cost),
        len(form.rhs),
    )
    assert len(parts.blocks) > 1 and form.linking.start < rows and form.upper_by_plan.nnz
    curvature, centring = 10 ** rng.uniform(-1, 1, (2, columns)), rng.normal(size=(2, columns))
    primal_residual, dual_residual = rng.normal(size=rows), rng.normal(size=columns)

    # The slacks of the lower bounds move by du, and those of the upper bounds by to_upper @ du.
    matrix, to_upper = sparse.hstack([form.matrix, form.matrix_by_plan]).toarray(), -np.eye(columns)
    to_upper[form.dispatch, form.plan] = form.upper_by_plan.toarray()
    hessian = np.diag(curvature[0] + PRIMAL_REG) + to_upper.T @ (curvature[1, :, None] * to_upper)
    kkt = np.block([[-hessian, matrix.T], [matrix, DUAL_REG * np.eye(rows)]])
    rhs = np.concatenate([dual_residual - centring[0] - to_upper.T @ centring[1], primal_residual])
    step, dual_step = np.split(np.linalg.solve(kkt, rhs), [columns])

    def by_part(array):
        return [array[..., part] for part in parts.columns]

    system = NewtonSystem(parts, by_part(curvature))
    slacks, duals = system.solve(primal_residual, by_part(dual_residual), by_part(centring))
    assert_close(np.hstack(slacks), np.stack([step, to_upper @ step]), 1e-6)
    assert_close(duals, dual_step, 1e-6)
