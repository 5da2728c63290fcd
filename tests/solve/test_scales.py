"""Programs built by hand, in any units, and with columns that have no limit."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import gtep
from gtep.errors import InfeasibleError, SolveError, UnboundedError
from gtep.lp import highs
from gtep.lp.program import Builder, Term
from gtep.lp.sparse import scaled
from gtep.results.audit.rules import audit
from gtep.settings import SolveSettings
from gtep.solve import choose_method
from gtep.solve.decomposition import within_limits
from gtep.solve.optimise import solve
from gtep.solve.resources import Resources
from tests.cases import POLICIES_OFF, generator, make_tables
from tests.solve.problems import options_with

NO_FALLBACK = Resources(options=options_with(method={"max_fallback_columns": 0}))

HOURS = np.arange(72)
method = pytest.mark.parametrize("method", ["direct", "decompose"])


def new_builder():
    return Builder(np.zeros(len(HOURS), int), np.ones(len(HOURS)))


def random_program(seed, flow=1.0, price=1.0):
    """Two nodes, plants to size, a line, storage and a yearly cap. Its optimum goes with flow × price."""
    rng, lp = np.random.default_rng(seed), new_builder()
    load = flow * rng.uniform(0.4, 1, (2, len(HOURS)))
    no_limit = np.where(rng.random(4) < 0.5, np.inf, flow * rng.uniform(2, 4, 4))
    size = lp.variables("size", "abcd", upper=no_limit, cost=price * rng.uniform(100, 900, 4))
    output = lp.variables("output", "abcd", HOURS, cost=price * rng.uniform(1, 60, (4, 1)))
    shed = lp.variables("shed", "AB", HOURS, cost=price * 2000)
    sent = lp.variables("sent", ["AB"], HOURS, lower=-0.3 * flow, upper=0.3 * flow)
    charge, discharge = (lp.variables(name, "s", HOURS, upper=0.2 * flow) for name in ("in", "out"))
    level = lp.variables("level", "s", HOURS, upper=rng.choice([flow, np.inf]))

    available = rng.uniform(0.1, 1, (4, len(HOURS)))
    lp.constraints("limit", "abcd", HOURS, terms=[Term(1, output), Term(-available, size)], upper=0)
    node_a, node_b = np.array([0]), np.array([1])
    supply = [Term(1, output, np.array([0, 0, 1, 1])), Term(1, shed), Term(-1, sent, node_a)]
    supply += [Term(1, sent, node_b), Term(1, discharge, node_a), Term(-1, charge, node_a)]
    lp.constraints("balance", "AB", HOURS, terms=supply, equals=load)
    stored = [Term(1, level), Term(-1, np.roll(level, 1)), Term(-0.9, charge), Term(1, discharge)]
    lp.constraints("stored", "s", HOURS, terms=stored, equals=0)
    emitted = [Term(rng.uniform(0, 1, (4, 1)), output)]
    lp.constraints("cap", ["all"], terms=emitted, upper=rng.uniform(0.3, 0.6) * load.sum())
    return lp.finish()


def optimum_by_highs(program):
    solver = highs.new_solver(
        program.cost, program.lower, program.upper, program.matrix, program.row_lower, program.row_upper
    )
    assert highs.run(solver) == highs.Status.kOptimal
    return solver.getInfo().objective_function_value


def assert_solves(program, optimum, method):
    found = solve(program, SolveSettings(method=method))
    assert (found.status, found.method, found.findings) == ("optimal", method, ())
    assert found.lower_bound <= optimum + 1e-7 * abs(optimum)
    assert found.objective == approx(optimum, rel=1e-4, abs=0)
    activity, terms = program.matrix @ found.values, abs(program.matrix) @ np.abs(found.values)
    miss = np.maximum(program.row_lower - activity, activity - program.row_upper)
    assert (miss <= 1e-6 * (terms + abs(program.matrix).max(axis=1).toarray() * found.values.mean())).all()
    return found


@method
@pytest.mark.parametrize(("seed", "power"), list(enumerate([-3, 10, 9, -1, 0, 2, 4, 6, 7, 8, -2, 10, -3, 9])))
@pytest.mark.sampled(every=3)
def test_flows_and_prices_of_any_size_give_the_optimum(seed, power, method):
    flow, price = 10.0**power, 10 ** np.random.default_rng(seed).uniform(-6, 6)
    optimum = optimum_by_highs(random_program(seed, flow=100)) / 100 * flow * price
    assert_solves(random_program(seed, flow, price), optimum, method)


@method
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.sampled(every=3)
def test_rows_in_any_units_give_the_optimum_and_their_own_prices(seed, method):
    program = random_program(seed, flow=100)
    unit = 10 ** np.random.default_rng(seed).uniform(-12, 12, len(program.row_lower))
    restated = replace(
        program,
        matrix=scaled(program.matrix, rows=unit),
        row_lower=program.row_lower * unit,
        row_upper=program.row_upper * unit,
    )
    found, exact = assert_solves(restated, optimum_by_highs(program), method), solve(program, SolveSettings())
    cap = program.constraints["cap"]
    assert cap.of(found.duals * unit) == approx(cap.of(exact.duals), rel=0.01, abs=1e-3)


def with_sales(most_sold=np.inf, load=1.0):
    """Power costs 1 and sells for 2."""
    lp = new_builder()
    made, sold = lp.variables("made", "A", HOURS, cost=1), lp.variables("sold", "A", HOURS, cost=-2)
    lp.constraints("balance", "A", HOURS, terms=[Term(1, made), Term(-1, sold)], equals=load)
    lp.constraints("yearly", "A", terms=[Term(1, sold)], upper=most_sold)
    return lp.finish()


@method
def test_an_unbounded_model_is_called_so(method):
    with pytest.raises(UnboundedError, match=r"unbounded.*sold\[A, \d+\]"):
        solve(with_sales(), SolveSettings(method=method))


@method
def test_a_model_with_a_ray_and_no_plan_is_infeasible(method):
    lp = new_builder()
    sold, short = lp.variables("sold", "A", HOURS, cost=-2), lp.variables("made", "A", HOURS, upper=1)
    lp.constraints("balance", "A", HOURS, terms=[Term(1, short)], equals=2)
    lp.constraints("floor", "A", HOURS, terms=[Term(1, sold), Term(1, short)], lower=0)
    with pytest.raises(InfeasibleError):
        solve(lp.finish(), SolveSettings(method=method))


def test_an_optimum_beyond_the_stand_in_bounds_is_found():
    found = solve(with_sales(most_sold=5e11, load=1000), SolveSettings(method="decompose"))
    assert (found.status, found.objective) == ("optimal", approx(72 * 1000 - 5e11))


def test_nothing_is_proven_while_a_stand_in_bound_binds():
    found = solve(with_sales(most_sold=1e17, load=1000), SolveSettings(method="decompose"), NO_FALLBACK)
    assert (found.status, found.lower_bound) == ("stalled", -np.inf)
    assert found.findings[0].code == "variable_needs_limit" and "Give it a limit" in str(found.findings[0])


def test_a_plan_that_lies_beyond_the_stand_in_bounds_is_not_called_infeasible():
    program = with_sales(most_sold=5e11, load=1000)
    program = replace(program, row_lower=np.append(program.row_lower[:-1], 5e11))
    assert solve(program, SolveSettings(method="decompose")).objective == approx(72 * 1000 - 5e11)


@pytest.mark.parametrize(
    ("method", "module", "name"),
    [("direct", choose_method, "solve_direct"), ("decompose", within_limits, "solve_decomposed")],
)
def test_a_point_that_breaks_a_row_is_never_returned(method, module, name, monkeypatch):
    true = getattr(module, name)

    def slightly_short(*given, **options):
        found = true(*given, **options)
        return replace(found, values=found.values * (1 - 1e-4))

    monkeypatch.setattr(module, name, slightly_short)
    with pytest.raises(SolveError, match=r"breaks balance\[A, 1\]"):
        solve(random_program(0, flow=100), SolveSettings(method=method), NO_FALLBACK)


def model(units, load=100, **settings):
    tables = make_tables({"A": load}, units, weights=[365])
    return gtep.from_tables(tables, **POLICIES_OFF | {"external_rep_day": 1} | settings)


@method
@pytest.mark.parametrize("step_mw", [3e6, np.nan])
def test_a_sliver_of_a_huge_step_is_not_built(method, step_mw):
    units = [
        generator("A", 90, 30),
        generator("A", 9e6, 70, invest=6e4, **{"Build step (MW)": step_mw}),
        generator("A", 300, 40, invest=1.1e5, **{"Build step (MW)": 50}),
    ]
    load = np.append(np.full(12, 60.0), np.full(12, 100.0))
    results = model(units, load, inv_dcs_bin=1, VOLL=5000, method=method).solve()
    assert list(results.tables["generators"]["built_mw"]) == approx([0, 0, 50])
    assert (results.summary["status"], results.summary["method"]) == ("optimal", method)


@method
@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_a_users_cap_holds_in_any_unit(method, unit):
    def add_constraints(model, case):
        emitted = sum(365 * model.output["G1", hour] for hour in range(1, 25))
        model.cap = pyo.Constraint(expr=unit * emitted <= unit * 0.8 * 876_000)

    units = [generator("A", 100, 20), generator("A", 100, 70)]
    results = model(units, method=method).with_constraints(add_constraints).solve()
    assert results.summary["objective"] == approx(876_000 * (0.8 * 20 + 0.2 * 70))
    assert results.tables["user_constraints"]["shadow_price"].item() * unit == approx(-50, rel=1e-4)


@method
@pytest.mark.parametrize("is_binary", [0, 1])
def test_a_budget_that_cannot_bind_is_no_obstacle(method, is_binary):
    units = [generator("A", 100, 20), generator("A", 5e6, 10, invest=1e9)]
    summary = model(units, method=method, inv_dcs_bin=is_binary).solve().summary
    assert (summary["status"], summary["objective"]) == ("optimal", approx(876_000 * 20))


def test_the_audit_holds_a_users_row_to_its_own_units():
    def add_constraints(model, case):
        model.cap = pyo.Constraint(expr=1e-12 * model.output["G1", 7] <= 80e-12)

    results = (
        model([generator("A", 100, 20), generator("A", 100, 70)]).with_constraints(add_constraints).solve()
    )
    rows = results.tables["user_constraints"]
    assert results.summary["audit"]["passed"] and rows["value"].item() == approx(80e-12, rel=1e-6, abs=0)
    checks = audit(results.tables | {"user_constraints": rows.assign(value=81e-12)}, results.summary)
    assert list(checks["check"][~checks["passed"]]) == ["user constraints"]
