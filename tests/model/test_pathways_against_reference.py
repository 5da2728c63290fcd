"""Years, futures, targets and sizing against known objectives, and against a second statement of them."""

import pandas as pd
import pytest

from gtep.case.load import read_case
from gtep.case.operating_years.make_horizon import make_horizon
from gtep.case.read.settings_files import parse_assignments, read_settings
from gtep.model.joined_years import build_horizon
from gtep.periods.select import select_horizon_periods
from gtep.solve.optimise import solve
from tests.model.pathways import collected, random_pathway, state
from tests.reference.horizon import present_value


@pytest.mark.parametrize(
    ("name", "switch"),
    [("costs", "carbon_price"), ("years", "myopic"), ("futures", "risk"), ("costs-years", "")],
)
def test_a_planning_case_has_its_known_objective(shared_case, name, switch):
    folder = shared_case("planning")
    expected = pd.read_csv(folder / "expected_objective.csv")
    row = expected[(expected["case"] == name) & expected["settings"].str.contains(switch)].iloc[0]
    changes = parse_assignments(row["settings"].split()) | {"gap": 1e-7, "method": "decompose"}
    case, settings = read_case(folder / name), read_settings(folder / name, changes)
    program = build_horizon(make_horizon(case, settings), select_horizon_periods(case, settings), settings)
    assert solve(program, settings).objective == pytest.approx(
        row["objective"], rel=1e-4 if switch == "myopic" else 1e-6
    )


@pytest.mark.parametrize("seed", [4, 14, 21, 23])
def test_a_random_pathway_agrees_with_the_reference(seed):
    tables, values = random_pathway(seed)
    stated = state(tables, **values, gap=1e-8)
    solution = solve(stated.program, stated.settings)
    assert solution.objective == pytest.approx(present_value(tables, values), rel=1e-6)
    if seed in (14, 21):
        collected(stated, solution)
