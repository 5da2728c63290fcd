"""Energy standards and emission limits, on paper. Gas costs 50 $/MWh and emits 0.5 t, and wind costs 60."""

import pandas as pd
import pytest
from pytest import approx

from gtep.findings import findings_of
from gtep.results.audit.rules import audit
from tests.cases import generator, line, store
from tests.components.policies import PAYMENT, PER_TON, YEAR_HOURS, gas, of, solve, system, wind

LOAD_MWH = 100 * YEAR_HOURS
CLEAN = {"Name": "Clean", "Type": "WindOn", "Share": 0.4}
CAP = {"Name": "Cap", "Limit (t)": 0.3 * LOAD_MWH}
method = pytest.mark.parametrize("method", ["decompose", pytest.param("direct", marks=pytest.mark.thorough)])


def codes(results):
    return {finding.code for finding in findings_of(results.summary)} - {"input"}


def three_states(*units, **more):
    lines = [line("A", "B", 500, 500), line("B", "C", 500, 500)]
    return system(
        *units, load_mw=dict.fromkeys("ABC", 100), states={z: z.lower() for z in "ABC"}, lines=lines, **more
    )


@method
def test_a_carve_out_adds_to_the_price_of_the_wider_standard(method):
    solar = wind(usd_per_mwh=75, Name="Solar", Type="SolarPV")
    standards = [CLEAN | {"Type": "windon + SolarPV"}, {"Name": "Solar", "Type": "SolarPV", "Share": "10%"}]
    results = solve(system(gas(), wind(), solar, standards=standards), method=method)
    assert results.summary["objective"] == approx(LOAD_MWH * (0.6 * 50 + 0.3 * 60 + 0.1 * 75))
    assert results.tables["energy_standards"]["price_per_mwh"].tolist() == approx([10, 15], rel=1e-3)


def test_a_standard_counts_the_load_and_the_plants_of_its_states_only():
    units = gas(), wind("A", 400, 70), wind("C", 400, 55)
    results = solve(three_states(*units, standards=[CLEAN | {"State": "A + B"}]))
    assert results.summary["objective"] == approx(LOAD_MWH * (3 * 50 + 0.8 * 20))


def test_a_reservoir_counts_its_discharge_less_its_charge_and_other_storage_nothing():
    dam = store("A", 100, 2400, Name="Dam", Type="Hydro", efficiency=(0.5, 1))
    tables = system(
        gas(),
        wind(),
        storage=[dam, store("A", 50, 200)],
        inflow_mw={"Dam": 25},
        standards=[CLEAN | {"Type": "Hydro+WindOn+Battery"}],
    )
    results = solve(tables)
    assert results.summary["objective"] == approx(LOAD_MWH * (0.6 * 50 + 0.15 * 60))
    assert any("storage with no inflow" in warning for warning in results.summary["warnings"])


@method
@pytest.mark.parametrize(
    ("policy", "table", "cost", "price"),
    [
        ({"standards": [CLEAN | {PAYMENT: 4}]}, "energy_standards", "standard_payments", 4),
        ({"limits": [CAP | {PER_TON: 8}]}, "emission_limits", "emission_payments", 8),
    ],
)
def test_a_payment_that_is_cheaper_than_complying_is_a_cost_and_no_failure(
    policy, table, cost, price, method
):
    results = solve(system(gas(), wind(), **policy), method=method)
    assert results.summary["costs"][cost] == approx(1.6 * LOAD_MWH, rel=1e-5)
    assert results.tables[table].filter(like="price_per").iloc[0, 0] == approx(price)
    assert results.summary["penalties"] == approx(0, abs=1) and not codes(results)


@method
def test_without_a_payment_a_miss_is_a_penalty_that_is_proven_unavoidable(method):
    results = solve(system(gas(), wind(mw=60), standards=[CLEAN], limits=[CAP]), method=method)
    summary = results.summary
    assert (summary["standard_shortfall_mwh"], summary["emission_excess_tons"]) == approx(
        (0.1 * LOAD_MWH, 0), abs=1
    )
    assert summary["unserved_mwh"] == approx(0.1 * LOAD_MWH, rel=1e-5)  # Shedding is cheaper than PT_emis.
    assert any("Clean 87,600 MWh" in text and "out of reach" in text for text in summary["warnings"])


def test_a_payment_as_high_as_a_penalty_still_gives_the_cheapest_plan():
    results = solve(system(gas(), wind(mw=60), standards=[CLEAN | {PAYMENT: 1e13}]), method="decompose")
    assert results.summary["costs"]["generator_operation"] == approx(0.7 * 50 * LOAD_MWH, rel=1e-5)
    assert of(results, "energy_standards", "paid_mwh", "Clean") == approx([0.1 * LOAD_MWH], rel=1e-5)


@method
def test_a_regional_limit_counts_its_states_together_with_their_purchases(method):
    """The states' 2 units and their market can give 60% of their 200 MW, and C's older unit the rest."""
    units = gas("A"), gas("B"), generator("C", 300, 58, EF=1)
    tables = three_states(*units, limits=[{"Name": "Cap", "State": "a+b", "Limit (t)": 0.6 * LOAD_MWH}])
    tables["markets"] = pd.DataFrame(
        [{"Name": "Pool", "Zone": "A", "Import limit (MW)": 20, "Price ($/MWh)": 40, "EF": 0.5}]
    )
    results = solve(tables, method=method)
    assert results.summary["objective"] == approx(LOAD_MWH * (0.2 * 40 + 50 + 1.8 * 58))
    assert of(results, "emission_limits", "price_per_t", "Cap") == approx([16], rel=1e-3)


def test_policies_may_begin_later_and_differ_by_future():
    standard = {
        "Name": "Clean",
        "Type": "WindOn",
        "Share [2031]": 0.2,
        "Share [2031, strict]": 0.3,
        PAYMENT: 30,
    }
    tables = system(
        gas(),
        wind(),
        years=[2030, 2031, 2032],
        standards=[standard],
        limits=[{"Name": "Cap", "Limit (t) [2032]": 0.25 * LOAD_MWH}],
    )
    tables["futures"] = pd.DataFrame({"Name": ["mild", "strict"], "Probability": [0.8, 0.2]})
    results = solve(tables)
    assert of(results, "generators", "in_service_mw", "Wind A") == approx([0, 0, 40, 40, 100, 100], abs=1e-3)
    assert of(results, "energy_standards", "paid_mwh", "Clean") == approx(
        [0, 0, 0, 0.1 * LOAD_MWH, 0, 0], abs=1
    )
    assert pd.isna(of(results, "emission_limits", "price_per_t", "Cap")).tolist() == [True] * 4 + [False] * 2


def test_units_that_a_standard_tells_apart_are_not_merged():
    units = gas(), generator("A", 50, 60, Type="Biomass"), generator("A", 50, 60, Type="Biomass")
    results = solve(
        system(*units, standards=[CLEAN | {"Type": "Biomass"}]),
        resource_aggregation=1,
        grouping_keys=["Zone"],
    )
    assert len(results.tables["generators"]) == 2
    assert results.summary["objective"] == approx(54 * LOAD_MWH)


@pytest.mark.parametrize(
    ("table", "changes", "check"),
    [
        ("energy_standards", {"target_share": 0.5}, "energy standards"),
        ("energy_standards", {"technology": "NGCT"}, "output toward standards"),
        ("emission_limits", {"limit_t": 1.0}, "emission limits"),
        ("emission_limits", {"paid_t": 9.0, "payment_per_t": 9.0}, "cost components"),
    ],
)
@pytest.mark.sampled(every=2)
def test_the_audit_finds_a_policy_that_is_not_kept(table, changes, check):
    results = solve(system(gas(), wind(), standards=[CLEAN], limits=[CAP]))
    checks = audit(results.tables | {table: results.tables[table].assign(**changes)}, results.summary)
    assert check in set(checks["check"][~checks["passed"]])
