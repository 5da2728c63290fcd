"""Stalls, numerical failures, and models that a method cannot take."""

from dataclasses import replace

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from threadpoolctl import threadpool_info

import gtep
from gtep.errors import SolveError
from gtep.lp import highs
from gtep.solve import choose_method
from gtep.solve.benders.master import Master
from gtep.solve.decomposition import within_limits
from gtep.solve.optimise import solve
from gtep.solve.options import DEFAULTS
from gtep.solve.resources import Resources
from tests.cases import POLICIES_OFF, generator, make_tables, store
from tests.model.solving import paper_problem
from tests.solve.problems import options_with

UNITS = [generator("A", 100, 10), generator("A", 100, 50), generator("A", 200, 30, invest=1e5)]
TABLES = make_tables({"A": np.repeat([100, 150], 24)}, UNITS, weights=[300, 65])
OPTIMUM = 8760 * 100 * 10 + 65 * 24 * 50 * 50


def model(tables=TABLES, **settings):
    return gtep.from_tables(
        tables, **POLICIES_OFF | {"external_rep_day": 1, "method": "decompose"} | settings
    )


@pytest.fixture
def set_options(monkeypatch):
    """The API takes no options, so they go into the `Resources` that it makes."""
    given = {"options": DEFAULTS}
    monkeypatch.setattr("gtep.api.model.Resources", lambda **fields: Resources(**fields, **given))
    return lambda **groups: given.update(options=options_with(given["options"], **groups))


@pytest.fixture
def stalling(set_options, monkeypatch):
    """Cutting planes alone, on a master that learns nothing."""
    set_options(method={"use_barrier": False}, benders={"stall_passes": 5})
    monkeypatch.setattr(Master, "add", lambda *_: None)


@pytest.fixture
def too_large_to_fall_back(set_options):
    set_options(method={"max_fallback_columns": 0})


def test_a_stalled_search_falls_back_to_the_whole_matrix(stalling):
    summary = model().solve().summary
    assert (summary["status"], summary["method"], summary["objective"]) == (
        "optimal",
        "direct",
        approx(OPTIMUM),
    )
    assert any("could not meet the gap" in text for text in summary["warnings"])


def test_a_stall_with_no_fallback_is_not_called_a_time_limit(stalling, too_large_to_fall_back):
    summary = model().solve().summary
    assert (summary["status"], summary["has_prices"]) == ("stalled", False)
    assert summary["lower_bound"] < OPTIMUM <= summary["objective"] * (1 + 1e-9)
    assert "stalled" in summary["warnings"][0] and "time_limit" not in summary["warnings"][0]


def test_a_failure_of_the_master_keeps_the_plan_in_hand(monkeypatch, too_large_to_fall_back):
    def fail(*_):
        raise SolveError("HiGHS failed on the integer master.")

    monkeypatch.setattr(Master, "integer_problem", fail)
    units = [generator("A", 100, 10), generator("A", 200, 30, invest=1e5)]
    summary = model(make_tables({"A": 150}, units, weights=[365]), inv_dcs_bin=1).solve().summary
    assert (summary["status"], summary["built_mw"]["generators"]) == ("stalled", 200)
    assert any("failed on the integer master" in text for text in summary["warnings"])


@pytest.mark.parametrize(("excess", "status"), [(1e-9, "optimal"), (1e-3, "stalled")])
@pytest.mark.parametrize(
    ("method", "module", "name"),
    [("direct", choose_method, "solve_direct"), ("decompose", within_limits, "solve_decomposed")],
)
def test_a_bound_above_the_objective_is_reported_unless_it_is_rounding(
    method, module, name, excess, status, monkeypatch, too_large_to_fall_back
):
    true = getattr(module, name)
    monkeypatch.setattr(
        module, name, lambda *given: replace(true(*given), lower_bound=OPTIMUM * (1 + excess))
    )
    summary = model(method=method).solve().summary
    assert (summary["status"], summary["objective"]) == (status, approx(OPTIMUM))
    assert (summary["lower_bound"] is None) == (status == "stalled")
    assert any("Numerical failure" in text for text in summary["warnings"]) == (status == "stalled")


def test_a_free_variable_that_its_rows_bound_is_decomposed():
    def add_constraints(model, case):
        model.margin, model.twice = pyo.Var(), pyo.Var()
        model.defined = pyo.Constraint(expr=model.margin == 60 - model.output["G1", 1])
        model.doubled = pyo.Constraint(expr=model.twice == 2 * model.margin)
        model.limited = pyo.Constraint(expr=model.twice >= -40)

    results = model(gap=1e-8).with_constraints(add_constraints).solve()
    assert results.summary["method"] == "decompose"
    assert results.summary["objective"] == approx(OPTIMUM + 300 * 20 * 40)
    prices = results.tables["user_constraints"].set_index("constraint")["shadow_price"]
    assert prices["limited"] == approx(300 * 40 / 2, rel=1e-4)


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.NonNegativeIntegers, pyo.Integers])
def test_a_variable_with_no_limits_is_decomposed(domain):
    def add_constraints(model, case):
        model.own = pyo.Var(domain=domain)
        model.below = pyo.Constraint(expr=model.own <= model.output["G1", 1])

    summary = model().with_constraints(add_constraints).solve().summary
    assert (summary["method"], summary["objective"]) == ("decompose", approx(OPTIMUM))
    assert not any("whole" in text for text in summary["warnings"])


def test_a_coefficient_that_highs_refuses_is_named(tmp_path):
    def add_constraints(model, case):
        model.big = pyo.Constraint(expr=model.output["G1", 7] <= 1e15 * model.generator_in_service["G3"])

    huge = model(method="direct").with_constraints(add_constraints)
    with pytest.raises(
        SolveError, match=r"big\[7\], generator_in_service\[G3\] has a coefficient of -1e\+15"
    ):
        huge.solve()
    with pytest.raises(SolveError, match="refused"):
        huge.export(tmp_path / "model.lp")
    assert not list(tmp_path.iterdir())


def test_a_change_that_highs_refuses_raises():
    solver = highs.Solver()
    with pytest.raises(SolveError, match="refused changeColBounds"):
        solver.changeColBounds(5, 0.0, 1.0)


def test_earnings_that_highs_cannot_work_out_are_a_warning(monkeypatch):
    monkeypatch.setattr("gtep.components.candidates.earnings._ARBITRAGE_OPTIONS", {"large_matrix_value": 1.0})
    tables = make_tables({"A": 50}, UNITS, storage=[store("A", 10, 40, invest=1e6)], weights=[365])
    results = model(tables).solve()
    assert "could not work out what S1 would earn" in results.summary["warnings"][0]


@pytest.mark.parametrize(
    ("method", "cores", "most"), [("direct", 1, 1), ("direct", 3, 3), ("decompose", 3, 1)]
)
def test_highs_and_blas_keep_to_the_cores_granted(method, cores, most, monkeypatch):
    threads, blas_threads, run = set(), set(), highspy.Highs.run

    def spy(solver):
        threads.add(solver.getOptionValue("threads")[1])
        return run(solver)

    def on_progress(_):
        blas_threads.update(pool["num_threads"] for pool in threadpool_info())

    monkeypatch.setattr(highspy.Highs, "run", spy)
    solve(*paper_problem(TABLES, method=method, inv_dcs_bin=1), Resources(cores, on_progress=on_progress))
    assert (threads, blas_threads) == ({most}, {1})


def test_a_pool_of_workers_that_other_code_left_is_no_obstacle():
    highspy.Highs.resetGlobalScheduler(True)
    other = highspy.Highs()
    other.silent()
    other.setOptionValue("threads", 2)
    other.run()
    found = solve(*paper_problem(TABLES, method="decompose", inv_dcs_bin=1, gap=1e-6))
    assert (found.method, found.objective) == ("decompose", approx(OPTIMUM))
