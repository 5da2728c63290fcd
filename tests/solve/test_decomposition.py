"""The decomposition against the whole matrix, on paper, and on the public cases."""

import numpy as np
import pytest

from gtep.case.load import read_case
from gtep.case.read.settings_files import read_settings
from gtep.errors import InfeasibleError
from gtep.solve.optimise import solve
from gtep.solve.options import DEFAULTS
from gtep.solve.presolve.reduce import reduce
from gtep.solve.resources import Resources
from gtep.solve.verify import dual_bound
from tests.cases import generator, line, make_tables, store
from tests.model.solving import paper_problem, program_of, solve_program
from tests.solve.problems import ROUTES, assert_brackets, decompose, known, options_with

route = pytest.mark.parametrize("route", ROUTES)


@pytest.mark.parametrize(
    ("seed", "route"),
    [(seed, "barrier") for seed in range(20)] + [(seed, "cuts_only") for seed in range(20, 40)],
)
@pytest.mark.sampled(every=3)
def test_a_random_case_agrees_with_the_whole_matrix(seed, route):
    program, exact = known(seed)
    gap = 1e-3 if program.is_integer.any() else 1e-5
    found = decompose(program, gap, route)
    assert_brackets(program, found, exact.objective, gap)
    if not program.is_integer.any():  # The duals prove the bound in the unreduced program, so they are real.
        assert dual_bound(program, found.duals) == pytest.approx(found.lower_bound, rel=1e-6)


@route
@pytest.mark.parametrize("seed", [1, 4])
def test_each_partly_built_candidate_earns_its_cost(seed, route):
    program, _ = known(seed)
    found = decompose(program, 1e-8, route)
    block = program.variables["generator_in_service"]
    share, loss = block.of(found.values), block.of(program.cost - found.duals @ program.matrix)
    is_partial = (share > 1e-3) & (share < 1 - 1e-3)
    assert is_partial.any()
    assert np.abs(loss[is_partial]).max() < 1e-4 * block.of(program.cost).max()


@route
def test_the_peak_hour_pays_for_the_peaker(route):
    load_mw = np.full(72, 80.0)
    load_mw[42] = 150
    tables = make_tables({"A": load_mw}, [generator("A", 100, 20), generator("A", 500, 60, invest=900)])
    program, _ = paper_problem(tables)
    prices = program.constraints["power_balance"].of(decompose(program, 1e-8, route).duals)
    assert prices.ravel() == pytest.approx(np.where(load_mw > 100, 60 + 900, 20), rel=1e-4)


@route
def test_a_store_cannot_spill_between_blocks(route):
    """Must-run output is 5 MW above the load for days on end, and only a store that keeps it can take it."""
    load_mw = np.repeat([95.0] * 8 + [105.0] * 8, 24)
    tables = make_tables(
        {"A": load_mw},
        [generator("A", 100, 0, Flag_mustrun=1), generator("A", 50, 1)],
        storage=[store("A", 100, 10_000, invest=1000)],
    )
    program, _ = paper_problem(tables)
    assert_brackets(program, decompose(program, 1e-6, route), 5 * 8 * 24 / 100 * 1000, 1e-6)


@route
@pytest.mark.parametrize("binary", [0, 1])
def test_a_tempting_plan_that_floods_one_day_is_cut_off(route, binary):
    """Must-run power is free and nearly free to build, but the quiet day takes only 30 MW of it."""
    tables = make_tables(
        {"A": np.repeat([100.0, 30.0, 100.0], 24)},
        [generator("A", 100, 50), generator("A", 100, 0, invest=1, Flag_mustrun=1)],
        weights=[1, 1, 1],
    )
    program, _ = paper_problem(tables, inv_dcs_bin=binary)
    optimum = 230 * 24 * 50 if binary else 30 + 140 * 24 * 50
    assert_brackets(program, decompose(program, 1e-6, route), optimum, 1e-6)


@route
def test_a_surplus_that_only_the_whole_year_shows_is_infeasible(route):
    tables = make_tables(
        {"A": np.full(24 * 16, 99.0)},
        [generator("A", 100, 0, Flag_mustrun=1)],
        storage=[store("A", 50, 5000)],
    )
    with pytest.raises(InfeasibleError):
        decompose(paper_problem(tables)[0], 1e-4, route)


def test_twins_are_solved_as_one_and_share_the_load():
    tables = make_tables(
        {"A": 0, "B": 90},
        [generator("A", 40, 10), generator("A", 80, 10), generator("B", 100, 70)],
        lines=[line("A", "B", 20, 20), line("B", "A", 10, 40)],
    )
    program, settings = paper_problem(tables, method="decompose")
    assert len(reduce(program, DEFAULTS.scaling)[0].cost) == 24 * len(
        ["A's units", "B's unit", "corridor", "B's shedding"]
    )
    solved = solve_program(program, settings)
    assert solved.cost == pytest.approx(24 * (60 * 10 + 30 * 70))
    assert solved.value("output")[:, 0] == pytest.approx([20, 40, 30])
    assert solved.value("flow")[:, 0] == pytest.approx([20, -40])


@route
@pytest.mark.parametrize("seed", [1, 7])
def test_the_answer_does_not_depend_on_the_cores(seed, route):
    options = options_with(barrier={"min_columns_for_threads": 0}, factor={"columns_per_block": 300})
    program, exact = known(seed)
    one, three = (decompose(program, 1e-3, route, options=options, cores=cores) for cores in (1, 3))
    assert_brackets(program, three, exact.objective, 1e-3)
    assert np.array_equal(one.values, three.values) and one.lower_bound == three.lower_bound


def test_blocks_that_are_unloaded_between_passes_give_the_same_optimum():
    options = options_with(benders={"max_columns_kept_loaded": 0})
    program, exact = known(1)
    assert_brackets(program, decompose(program, 1e-5, "cuts_only", options=options), exact.objective, 1e-5)


@pytest.mark.parametrize(("days", "method"), [(1, "direct"), (200, "decompose")])
def test_auto_decomposes_only_what_is_large(days, method):
    tables = make_tables({"A": np.full(24 * days, 50.0)}, [generator("A", 40, 10), generator("A", 40, 30)])
    solution = solve(*paper_problem(tables, method="auto"))
    assert solution.method == method
    assert solution.objective == pytest.approx(24 * days * 700)


def test_maryland_8760_has_its_known_objective(shared_case):
    folder = shared_case("maryland_8760")
    settings = read_settings(folder)
    program = program_of(read_case(folder), settings)
    found = solve(program, settings, Resources(cores=2))
    assert_brackets(program, found, 2_271_300_360, 1e-4)
