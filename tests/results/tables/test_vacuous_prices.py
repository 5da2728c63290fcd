"""A requirement that asks for nothing has a price of 0, whichever dual the solver happens on."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.cases import generator, line, make_tables, store
from tests.results.runs import results_of


@pytest.fixture(params=["direct", "decompose"])
def tables_of(request):
    return lambda tables, **settings: results_of(tables, method=request.param, gap=1e-7, **settings).tables


def two_states(rps, more_units=(), **more):
    """X has green power at $80 beside gas at $50. Y has only nuclear."""
    units = [generator("A", 300, 50, EF=0.4), generator("A", 300, 70, invest=240, Flag_RPS=1)]
    units += [generator("B", 300, 50, Flag_thermal=0), *more_units]
    return make_tables({"A": 100, "B": 100}, units, states={"A": "X", "B": "Y"}, rps=rps, **more)


@pytest.mark.parametrize("net", [0, 1])
@pytest.mark.parametrize("mode", [1, 2])
@pytest.mark.parametrize("pairs", [[], [("Y", "X", 0)], [("X", "Y", 0.4)]])
def test_a_state_with_no_target_and_no_renewables_has_no_price(tables_of, pairs, mode, net):
    tables = two_states([("X", "X", 0.4), *pairs], storage=[store("B", 10, 40, efficiency=(0.8, 1))])
    rps = tables_of(tables, clean_energy_policy=mode, rps_net_of_losses=net)["rps"]
    for name in ("price_per_mwh", "credit_price_per_mwh"):
        assert rps[name].tolist() == approx([30, 0], rel=1e-4, abs=0)


@pytest.mark.parametrize(("pairs", "worth"), [([], 0), ([("Y", "X", 0)], 30)])
def test_an_unbuilt_plant_would_earn_only_what_its_credits_can_be_sold_for(tables_of, pairs, worth):
    tables = two_states([("X", "X", 0.4), *pairs], [generator("B", 300, 0, invest=1e5, Flag_RPS=1)])
    found = tables_of(tables, clean_energy_policy=1)
    assert found["rps"]["price_per_mwh"].tolist() == approx([30, 0], rel=1e-4)
    assert found["rps"]["credit_price_per_mwh"].tolist() == approx([30, worth], rel=1e-4)
    assert found["candidates"]["credits_per_mw_yr"].tolist() == approx([24 * 30, 24 * worth], rel=1e-4)


@pytest.mark.parametrize("policy", [1, 2])
def test_a_carbon_limit_with_no_emitter_has_no_price(tables_of, policy):
    carbon = tables_of(two_states([], carbon={"X": 480, "Y": 0}), carbon_policy=policy)["carbon"]
    assert carbon["price_per_t"].tolist() == approx([30 / 0.4, 0], rel=1e-4, abs=0)


def test_other_requirements_of_nothing_have_no_price(tables_of):
    """Load is shed in the evening, when no unit has headroom. Zone B has no load, and nothing to build."""
    idle = {"RU": 0.1, "RD": 0.1, "Max capacity factor": 0.5}
    units = [
        generator("A", 90, 50),
        generator("A", 20, 60, invest=10),
        generator("A", 9, 1, invest=1e6, **idle),
    ]
    units += [generator("B", 50, 5, invest=1e7, Type="Coal")]
    tables = make_tables({"A": np.repeat([80, 120], 12), "B": 0}, units, lines=[line("A", "B", 9, 9)])
    tables["capacity_targets"] = pd.DataFrame(
        {"Name": ["all"], "Type": "NGCT", "Min (MW)": 90, "Max (MW)": 119}
    )
    settings = {"operation_reserve_mode": 1, "spin_requirement": 0, "Inv_bugt_line": 0, "Inv_bugt_storage": 0}
    settings |= {"planning_reserve_mode": 2, "planning_reserve_margin": -0.5}
    found = tables_of(tables, **settings, ramping=1, VOLL=1000)
    assert found["zones"]["unserved_mwh"].sum() == approx(120, rel=1e-4)
    assert not found["reserve"]["price_per_mwh"].any()
    assert not found["budgets"]["price_per_usd"][1:].any()
    assert not found["adequacy"]["price_per_mw_yr"].any()
    assert not found["capacity_targets"].filter(regex="^m.._price").any(axis=None)
    assert not found["generators"][["ramp_price_per_mw_yr", "capacity_factor_price_per_mwh"]].any(axis=None)
