"""Real solvers through Pyomo. Each test skips a solver that is not installed."""

import time

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from gtep.errors import InfeasibleError, InputError, SolveError
from gtep.infeasibility.explain import solve_or_explain
from gtep.lp.extend import with_constraints, with_variables
from gtep.lp.program import Block
from gtep.solve.backends.other_solvers import find_solver
from gtep.solve.backends.translated_options import translate
from gtep.solve.resources import Resources
from tests.cases import generator, line, make_tables, random_case, store
from tests.model.solving import assert_feasible, paper_problem, program_of, solve_tables

STOPS_EARLY = {"TimeLimit": 600, "maxSolutions": 1, "maxNodes": 1, "ratioGap": 0.5, "MIPGap": 0.5}


def installed(name):
    try:
        find_solver(name)
    except InputError:
        pytest.skip(f"{name} is not installed")
    return name


@pytest.fixture(params=["cbc", "glpk", "gurobi", "cplex", "scip"])
def solver(request):
    return installed(request.param)


@pytest.fixture(params=["cbc", "glpk"])
def free_solver(request):
    """One with no limit on the size of a model."""
    return installed(request.param)


def small_tables():
    """Small enough for the trial licences of Gurobi and CPLEX."""
    units = [
        generator("A", 100, 10, EF=1),
        generator("B", 200, 80),
        generator("B", 70, 20, invest=1e5, Flag_RPS=1),
    ]
    return make_tables(
        {"A": 40, "B": np.linspace(50, 170, 24)},
        units,
        lines=[line("A", "B", 30, 30), line("A", "B", 20, 20, invest=1e6)],
        storage=[store("B", 10, 40, efficiency=(0.9, 0.9))],
        weights=[365],
        rps=[("S", "S", 0.3)],
        carbon={"S": 7e5},
    )


@pytest.mark.parametrize("binary", [0, 1])
def test_cost_and_prices_match_highs(solver, binary):
    settings = {
        "inv_dcs_bin": binary,
        "clean_energy_policy": 1,
        "carbon_policy": 1,
        "planning_reserve_mode": 1,
    }
    expected, found = (solve_tables(small_tables(), solver=name, **settings) for name in ("highs", solver))
    assert found.solution.method == solver
    assert found.cost == approx(expected.cost, rel=1e-7)
    assert found.price_per_mwh == approx(expected.price_per_mwh, rel=1e-5)
    assert found.dual("carbon_limit") == approx(expected.dual("carbon_limit"), rel=1e-5)
    assert expected.dual("carbon_limit") < -1


def test_an_infeasible_case_is_explained(solver):
    units = [generator("A", 130, 10, Flag_mustrun=1), generator("B", 100, 10)]
    tables = make_tables({"A": 100, "B": 10}, units, lines=[line("A", "B", 50, 50)])
    with pytest.raises(InfeasibleError, match=r"Zone A has more power .* up to 20 MW"):
        solve_or_explain(*paper_problem(tables, solver=solver))


def test_no_time_is_a_failure(solver):
    with pytest.raises(SolveError, match="time_limit"):
        solve_or_explain(*paper_problem(small_tables(), solver=solver, time_limit=1e-9))


def test_hopes_files_are_understood(solver, shared_case):
    from gtep.case.read.settings_files import read_solver_options

    for case in ("maryland", "usa64"):
        options = read_solver_options(shared_case(case), "cbc" if solver == "cbc" else "gurobi")
        options = options | ({"NumericFocus": 1, "Method": 2} if solver == "cplex" else {})
        program, settings = paper_problem(small_tables(), solver=solver, gap=1e-6)
        found = solve_or_explain(program, settings, Resources(cores=2, solver_options=options))
        assert found.status == "optimal"
        assert found.objective == approx(solve_tables(small_tables()).cost, rel=1e-6)


@pytest.mark.parametrize("seed", [1, 9])
def test_a_random_lp_matches_highs(free_solver, seed):
    case, settings = random_case(seed, gap=1e-7, method="direct")
    program = program_of(case, settings)
    found = solve_or_explain(program, settings.model_copy(update={"solver": free_solver}))
    assert found.status == "optimal"
    assert found.objective == approx(solve_or_explain(program, settings).objective, rel=1e-6)


@pytest.mark.parametrize("gap", [0.2, 1e-4])
def test_a_file_cannot_stop_the_search_early_and_the_bound_is_true(free_solver, gap):
    case, settings = random_case(91, gap=1e-7, method="direct")
    program = program_of(case, settings)
    best = solve_or_explain(program, settings).objective
    asked = settings.model_copy(update={"solver": free_solver, "gap": gap})
    found = solve_or_explain(program, asked, Resources(solver_options=STOPS_EARLY))
    assert_feasible(program, found.values)
    assert found.status == "optimal"
    assert found.lower_bound <= best * (1 + 1e-8)
    assert found.objective <= best / (1 - gap)
    assert "maxSolutions, maxNodes, ratioGap, MIPGap not used" in str(found.findings[-1])


@pytest.mark.parametrize("name", ["cbc", "glpk"])
def test_a_missing_solver_is_named_with_a_remedy(name, monkeypatch, tmp_path):
    from pyomo.common import Executable

    program = {"cbc": "cbc", "glpk": "glpsol"}[name]
    with monkeypatch.context() as patch:
        patch.setattr(Executable(program), "_path", None)
        patch.setenv("PATH", str(tmp_path))
        with pytest.raises(InputError, match=f"{name} is not installed. Put `{program}` on the PATH"):
            solve_tables(small_tables(), solver=name)
    Executable(program).rehash()


def test_options_are_renamed_tightened_and_never_passed_blindly():
    given = {"Feasib_Tol": "1e-5", "Optimal_Tol": 0.01, "Pre_Solve": 1, "MIPGap": 1e-4, "TimeLimit": 50}
    options = translate("gurobi", given | {"ResultFile": "plan.sol"}, gap=1e-3, seconds=99.5, cores=4)
    assert options.values == {
        "FeasibilityTol": 1e-5,
        "OptimalityTol": 1e-5,
        "IntFeasTol": 1e-8,
        "Presolve": 1,
        "MIPGap": 1e-4,
        "TimeLimit": 50,
        "Threads": 4,
    }
    assert "Optimal_Tol, ResultFile not used" in str(options.findings[0])
    with pytest.raises(InputError, match=r"cbc_settings\.yml: TimeLimit is 'soon'"):
        translate("cbc", {"TimeLimit": "soon"}, 1e-3, np.inf, 1)


@pytest.mark.parametrize(
    ("name", "option"),
    [("gurobi", "Threads"), ("cplex", "threads"), ("cbc", "threads"), ("scip", "lp/threads")],
)
def test_one_core_means_one_thread(name, option):
    assert translate(name, {}, 1e-3, np.inf, cores=1).values[option] == 1


def test_the_gap_is_met_beside_a_target_that_is_out_of_reach(solver):
    settings = {"inv_dcs_bin": 1, "clean_energy_policy": 1, "PT_RPS": 1e13}
    tables = small_tables() | {"rpspolicies": small_tables()["rpspolicies"].assign(RPS=1.0)}
    exact = solve_tables(tables, **settings).solution
    found = solve_tables(tables, **settings, solver=solver, gap=1e-3).solution
    assert found.split.penalties == approx(exact.split.penalties, rel=1e-6) and found.split.penalties > 1e18
    assert found.split.avoidable_cost == approx(exact.split.avoidable_cost, rel=1e-3)
    assert found.avoidable_gap <= 1e-3 + 1e-9


def with_market_split(program):
    """Cornuejols and Dawande's problem: tiny, with plans at hand, and hours of branching to prove."""
    rows, columns = (Block(0, tuple(map(str, range(count)))) for count in (6, 50))
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    matrix = sparse.csr_array(np.hstack([np.zeros((6, len(program.cost))), weights, np.eye(6), -np.eye(6)]))
    program = with_variables(program, "chosen", columns, upper=1, is_integer=True)
    for side in ("under", "over"):
        program = with_variables(program, side, rows, cost=1e6)
    return with_constraints(program, {"split": rows}, matrix, *[weights.sum(axis=1) // 2] * 2)


def test_ctrl_c_reaches_the_solver(solver):
    program, settings = paper_problem(make_tables({"A": 1}, [generator("A", 1, 1)]), solver=solver)
    started = []  # The search cannot end by itself, so all that matters is that this returns.
    resources = Resources(
        on_progress=lambda _: started.append(time.monotonic()),
        should_stop=lambda: bool(started) and time.monotonic() > started[0] + 1,
    )
    try:
        found = solve_or_explain(with_market_split(program), settings, resources)
    except SolveError as error:  # GLPK gives up its plan, and a busy machine may not have reached one.
        assert "stopped before it had found" in str(error)
    else:
        assert found.status == "time_limit" and found.lower_bound < found.objective
