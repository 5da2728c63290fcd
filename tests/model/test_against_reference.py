"""The model against known objectives, and against a second statement of it on random cases."""

import pandas as pd
import pytest

import gtep
from gtep.case.load import case_from_tables, read_case
from gtep.case.read.settings_files import make_settings, parse_assignments, read_settings
from gtep.case.validate import require_valid
from gtep.periods.select import select_periods
from gtep.solve.optimise import solve
from tests.cases import operated_tables, random_case, random_tables, write_case
from tests.model.solving import assert_feasible, program_of
from tests.reference.model import optimum

SEEDS = [0, 1, 2, 143, 4, 5, 26, 67, 8, 9, 30, 91, 12, 13, 154, 35, 16, 17, 138, 19]
"""One of each remainder of 20, so of each combination. Those with binary decisions are small, for speed."""
OPERATED_SEEDS = [25, 11, 12, 8, 24]
"""One of each time structure, with the limits of operation"""
EXACT = {"gap": 1e-7, "method": "direct"}


@pytest.fixture(scope="module")
def three_zones(shared_case):
    folder = shared_case("three_zones")
    return folder, read_case(folder), pd.read_csv(folder / "expected_objective.csv").fillna("")


@pytest.mark.parametrize("formulation", ["corrected", "hope"])
@pytest.mark.parametrize("row", range(20))
@pytest.mark.sampled(every=3)
def test_three_zones_has_its_known_objective(three_zones, row, formulation):
    folder, case, expected = three_zones
    changes = parse_assignments(expected["settings"][row].split())
    method = "decompose" if changes.get("inv_dcs_bin") else "direct"  # Whichever is quicker.
    settings = read_settings(folder, changes | EXACT | {"formulation": formulation, "method": method})
    solution = solve(program_of(case, settings), settings)
    assert solution.objective == pytest.approx(expected[formulation][row], rel=1e-6)


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_operation_has_its_known_objective_with_every_limit_on(shared_case, method):
    folder = shared_case("planning")
    expected = pd.read_csv(folder / "expected_objective.csv").query("case == 'operation'").iloc[-1]
    changes = parse_assignments(expected["settings"].split()) | EXACT | {"method": method}
    results = gtep.load(folder / "operation", **changes).solve(cores=1)
    assert results.summary["objective"] == pytest.approx(expected["objective"], rel=1e-6)
    assert results.summary["audit"]["passed"]


def test_garver_has_its_known_objective(shared_case):
    summary = gtep.load(shared_case("garver")).solve(cores=1).summary
    assert summary["objective"] == pytest.approx(110e6, rel=1e-4)
    assert summary["audit"]["passed"]


@pytest.mark.parametrize("formulation", ["corrected", "hope"])
def test_the_reference_itself_is_right_with_every_block_on(three_zones, formulation):
    folder, _, expected = three_zones
    tables = {path.stem: pd.read_csv(path) for path in (folder / "Data").glob("*.csv")}
    values = {
        key: int(value) for key, value in (pair.split("=") for pair in expected["settings"][18].split())
    }
    cost = optimum(tables, values | {"external_rep_day": 1, "formulation": formulation})
    assert cost == pytest.approx(expected[formulation][18], rel=1e-8)


@pytest.mark.parametrize(
    ("draw", "seed"),
    [(random_tables, seed) for seed in SEEDS] + [(operated_tables, seed) for seed in OPERATED_SEEDS],
)
@pytest.mark.sampled(every=3)
def test_a_random_case_agrees_with_the_reference(draw, seed):
    tables, values = draw(seed)
    case, settings = case_from_tables(tables), make_settings(values | EXACT)
    periods = select_periods(case, settings)
    program = program_of(case, settings, periods)
    solution = solve(program, settings)
    assert_feasible(program, solution.values)

    day_periods = (periods.calendar["period"] - 1).tolist()
    period_days = periods.sources.groupby("period")["day"].agg(list).tolist()
    expected = optimum(tables, values, day_periods, period_days)
    assert solution.objective == pytest.approx(expected, rel=1e-6)
    assert solution.lower_bound <= expected * (1 + 1e-9)


def test_the_random_cases_cover_every_switch():
    assert {seed % 20 for seed in SEEDS} == set(range(20))
    drawn = pd.DataFrame(random_tables(seed)[1] for seed in SEEDS)
    modes = ["planning_reserve_mode", "clean_energy_policy", "carbon_policy"]
    assert (drawn[modes].nunique() == 3).all()
    switches = ["operation_reserve_mode", "flexible_demand", "transmission_expansion", "transmission_loss"]
    assert (drawn[[*switches, "resource_aggregation", "inv_dcs_bin", "formulation"]].nunique() == 2).all()
    assert drawn.query("storage_linkage == 'chronological'")["flexible_demand"].any()


@pytest.mark.parametrize("seed", range(5))
def test_a_random_case_is_valid_and_the_same_from_files(seed, tmp_path):
    case, settings = random_case(seed)
    require_valid(case, settings)
    folder = write_case(tmp_path, *random_tables(seed))
    assert read_settings(folder) == settings
    assert read_case(folder).load_mw == pytest.approx(case.load_mw)
