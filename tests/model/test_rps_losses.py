"""rps_net_of_losses: energy that is burnt to earn credits raises the target by as much."""

import pytest
from pytest import approx

from tests.cases import generator, make_tables, random_tables, store
from tests.reference.model import optimum
from tests.results.runs import results_of


def test_burning_energy_meets_the_target_until_losses_count_and_the_warning_says_so():
    """Must-run output serves all load, so green power has nowhere to go but a store that loses half of it."""
    units = [generator("A", 100, 10, Flag_mustrun=1), generator("A", 500, 1, Flag_RPS=1)]
    tables = make_tables(
        {"A": 100}, units, storage=[store("A", 100, 400, efficiency=(0.5, 1))], rps=[("S", "S", 0.5)]
    )
    burning, net = (
        results_of(tables, clean_energy_policy=1, PT_RPS=1000, rps_net_of_losses=on).summary for on in (0, 1)
    )
    assert burning["objective"] == approx(24 * (100 * 10 + 50 * 1))
    assert any("Energy burnt" in text and "rps_net_of_losses=1" in text for text in burning["warnings"])
    assert net["objective"] == approx(24 * (100 * 10 + 50 * 1000))
    assert not any("Energy burnt" in text for text in net["warnings"])


@pytest.mark.parametrize(
    ("seed", "mode", "method"), [(1, 1, "direct"), (5, 2, "decompose"), (13, 1, "decompose")]
)
def test_random_cases_agree_with_the_naive_model_and_pass_the_audit(seed, mode, method):
    tables, values = random_tables(seed)
    values |= {"clean_energy_policy": mode, "flexible_demand": 1, "transmission_loss": 1, "inv_dcs_bin": 0}
    values |= {"endogenous_rep_day": 0, "carbon_policy": 0, "formulation": "corrected"}
    tables["rpspolicies"]["RPS"] = 0.8
    results = results_of(tables, **values, rps_net_of_losses=1, method=method, gap=1e-7)
    rps = results.tables["rps"]
    assert results.summary["objective"] == approx(
        optimum(tables, values | {"rps_net_of_losses": 1}), rel=1e-6
    )
    assert results.summary["audit"]["passed"]
    assert (rps["target_mwh"] > rps["target_share"] * rps["load_mwh"] * (1 + 1e-4)).any()
    assert rps["price_per_mwh"].max() > 0
