"""What a converged barrier gives at the default gap: a plan at once, and the optimum's prices."""

import numpy as np
import pytest
from pytest import approx

import gtep
from gtep.solve.benders.second_stage import SecondStage
from gtep.solve.optimise import solve
from tests.cases import POLICIES_OFF, generator, make_tables, operated_tables
from tests.model.pathways import state, with_horizon
from tests.model.solving import assert_feasible


def risk_averse_system(seed):
    """An operated system of up to 100 GW, in three futures."""
    rng, (tables, settings) = np.random.default_rng(seed), operated_tables(seed)
    size, futures = 10 ** rng.uniform(0, 2.5), {"calm": 0.5, "dry": 0.3, "boom": 0.2}
    for table in tables.values():
        for column in table.filter(regex=r"\((MW|MWh|tons|M\$)\)|^NI$"):
            table[column] = table[column] * size
    demand_mw = tables["zonedata"]["Demand (MW)"]
    for future in futures:
        tables["zonedata"][f"Demand (MW) [{future}]"] = demand_mw * rng.uniform(0.9, 1.4)
    settings |= {"risk_weight": [1, 0.99, 0.3][seed % 3], "risk_level": 0.9, "inv_dcs_bin": 0}
    settings |= dict.fromkeys(["Inv_bugt_gen", "Inv_bugt_line", "Inv_bugt_storage"], 1e16)
    return state(with_horizon(tables, futures=futures), **settings | {"method": "decompose", "gap": None})


@pytest.fixture
def passes(monkeypatch):
    """For each dispatch of all blocks, whether it made a feasible plan."""
    made, repair = [], SecondStage.repair

    def spy(stage, trial):
        made.append(repaired := repair(stage, trial))
        return repaired

    monkeypatch.setattr(SecondStage, "repair", spy)
    return made


@pytest.mark.parametrize("seed", [18, 2, 6, 8, 12, 16, 20, 22, 26])
@pytest.mark.sampled(every=4)
def test_under_cvar_the_first_dispatch_is_the_plan(seed, passes):
    stated = risk_averse_system(seed)
    found = solve(stated.program, stated.settings)
    assert (found.status, found.method) == ("optimal", "decompose")
    assert all(passes)
    assert_feasible(stated.program, found.values)


@pytest.mark.parametrize(
    ("name", "gap"), [("no_plan_lp", 1e-4), ("no_plan_binary", 0.05), ("sliver_of_a_step", 1e-3)]
)
def test_the_hard_cases_get_a_plan_with_no_fallback(name, gap, shared_case):
    model = gtep.load(shared_case("hard") / name, method="decompose", gap=gap)
    summary = model.solve().summary
    assert (summary["status"], summary["method"], summary["audit"]["failed"]) == ("optimal", "decompose", [])


def test_a_policy_that_costs_little_to_miss_is_met_at_its_own_price():
    """Credits cost 95 − 40 = 55, and the penalty is 60. The whole target is 1e-4 of the cost."""
    load_mw = 50_000 + 10_000 * np.sin(np.arange(240))
    units = [generator("A", 1e5, 40), generator("B", 100, 40), generator("B", 100, 95, Flag_RPS=1)]
    tables = make_tables({"A": load_mw, "B": 20}, units, states={"A": "X", "B": "Y"}, rps=[("Y", "Y", 0.2)])
    settings = POLICIES_OFF | {"clean_energy_policy": 1, "PT_RPS": 60, "method": "decompose"}
    results = gtep.from_tables(tables, **settings).solve()
    rps = results.tables["rps"].set_index("state")
    assert rps.loc["Y", "price_per_mwh"] == approx(55, rel=0.01)
    assert rps.loc["Y", "shortfall_mwh"] == approx(0, abs=1e-3)


def test_the_maryland_pathway_has_the_optimums_credit_price(shared_case):
    results = gtep.load(shared_case("maryland_pathway"), full_year="off").solve()
    rps = results.tables["rps"].query("year == 2040 and target_share > 0")
    assert rps["price_per_mwh"].item() == approx(59.90, rel=0.01)
    assert results.summary["rps_shortfall_mwh"] == approx(0, abs=1e-3)


@pytest.mark.parametrize("method", ["direct", "decompose"])
@pytest.mark.parametrize("more", [{}, {"inv_dcs_bin": 1}, {"risk_weight": 0.5}], ids=["lp", "binary", "risk"])
def test_a_year_that_is_discounted_to_nothing_is_still_planned_at_least_cost(method, more):
    """In 2180 the new plant pays: 100 MW at 100,000 $/MW and 10 $/MWh, against 50 $/MWh."""
    new = generator("A", 100, 10, invest=1e5, **{"First year": 2180})
    tables = make_tables({"A": 100}, [generator("A", 200, 50), generator("A", 200, 90), new], weights=[365])
    tables = with_horizon(tables, [2030, 2180], {"dry": 0.5, "wet": 0.5} if "risk_weight" in more else None)
    settings = POLICIES_OFF | {"external_rep_day": 1, "discount_rate": 0.15, "method": method} | more
    summary = gtep.from_tables(tables, **settings).solve().summary
    assert summary["years"]["2180"]["cost"] == approx(1e7 + 876_000 * 10, rel=1e-4)
    assert summary["warnings"] == []


@pytest.mark.thorough
def test_the_barrier_alone_proves_marylands_least_shortfall(shared_case, passes):
    """That program has no hourly costs. The days and the full year then need one dispatch each."""
    results = gtep.load(shared_case("maryland")).solve()
    assert results.summary["full_year"]["unavoidable_penalties"] > 0
    assert len(passes) == 2
