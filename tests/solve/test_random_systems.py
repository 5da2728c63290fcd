"""Random systems of varied scale, with ties in cost and penalties of 1e13, against the naive model."""

import pytest

from gtep.case.load import case_from_tables
from gtep.case.read.settings_files import make_settings
from gtep.results.collect import collect_results
from tests.reference.model import least_shortfall_and_cost
from tests.results.runs import artefacts, solve_case
from tests.solve.problems import tied_system


def solve_system(seed, **overrides):
    tables, settings = tied_system(seed)
    return collect_results(*solve_case(case_from_tables(tables), make_settings(settings | overrides)))


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 51])
@pytest.mark.sampled(every=3)
def test_the_decomposition_meets_the_gap_on_the_avoidable_cost_of_the_naive_model(seed):
    tables, settings = tied_system(seed)
    gap = 1e-3 if settings["inv_dcs_bin"] else 1e-4
    least_penalty, least_cost = least_shortfall_and_cost(tables, settings)
    results = solve_system(seed, method="decompose")
    summary = results.summary
    assert (summary["status"], summary["method"], summary["audit"]["failed"]) == ("optimal", "decompose", [])
    assert summary["avoidable_gap"] <= gap + 1e-9
    assert artefacts(results.tables) == {}

    costs = summary["costs"]
    assert costs["rps_penalty"] + costs["carbon_penalty"] == pytest.approx(least_penalty, rel=1e-6)
    cost = summary["cost_without_penalties"] + costs["unserved_energy"]
    assert cost == pytest.approx(least_cost, abs=2 * gap * summary["avoidable_cost"])
    unavoidable_shedding = cost - summary["avoidable_cost"]
    assert summary["avoidable_lower_bound"] + unavoidable_shedding <= least_cost * (1 + 1e-6)
