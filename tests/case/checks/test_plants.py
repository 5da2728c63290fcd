"""Plants, reservoirs and lines whose values are valid, and would not work as meant."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gtep
from tests.cases import POLICIES_OFF, generator, line, make_tables, store

FUELS = pd.DataFrame(
    {"Fuel": ["gas", "gas CCS", "uranium"], "Price ($/MMBtu)": 4, "CO2 (t/MMBtu)": [0.05, 0.005, 0]}
)
GAS = generator("A", 200, 50)


def model_of(tables, **settings):
    tables = {"rep_period_weights": pd.DataFrame({"Time Period": [1], "Weight": 365})} | tables
    return gtep.from_tables(tables, **POLICIES_OFF | {"external_rep_day": 1, "method": "direct"} | settings)


def assert_warns(expected, tables, **settings):
    """Of exactly this, or of nothing if it is None."""
    warnings = model_of(tables, **settings).check()
    assert len(warnings) == bool(expected) and all(expected in text for text in warnings), warnings


def burner(technology, cost=6, heat_rate=8, capture=None, fuel="gas", **more):
    columns = {"Fuel": fuel, "Heat rate (MMBtu/MWh)": heat_rate, "Capture rate": capture}
    return generator("A", 200, cost, Type=technology, **columns | more)


@pytest.mark.parametrize("merged", [0, 1])
def test_a_capture_rate_lowers_the_co2_of_the_fuel_and_not_the_ef(merged):
    units = [burner("NGCC", 2, 7), burner("NGCC CCS", capture="90%", EF=0.01)]
    tables = make_tables({"A": 100}, units) | {"fuels": FUELS}
    summary = model_of(tables, carbon_price=200, resource_aggregation=merged).solve(cores=1).summary
    assert summary["emissions_tons"] == approx(876_000 * (0.04 + 0.01))
    assert summary["objective"] == approx(876_000 * (6 + 8 * 4 + 200 * 0.05))


@pytest.mark.parametrize(
    ("unit", "expected"),
    [
        (burner("NGCC_CCS"), "row 1, column Capture rate: the Type has carbon capture"),
        (burner("Gas with carbon capture and storage"), "emits all its fuel's CO2"),
        (burner("BECCS"), "emits all its fuel's CO2"),
        (burner("NGCC without CCS"), None),
        (burner("NGCC CCS", capture=0), None),
        (burner("NGCC CCS", capture=0.9), None),
        (burner("NGCC CCS", fuel="gas CCS"), None),
        (burner("NGCC CCS", EF=-0.36), None),
        (burner("NGCC CCS", fuel=None, heat_rate=None, EF=0.04), None),
        (burner("Nuclear", fuel="uranium", capture=0.9), "row 1, column Capture rate: this is not used"),
        (burner("NGCC CCS", fuel=None, heat_rate=None, capture=0.9, EF=0.4), "give an EF net of capture"),
    ],
)
def test_capture_is_questioned_if_it_is_missing_or_idle(unit, expected):
    assert_warns(expected, make_tables({"A": 100}, [burner("NGCC"), unit]) | {"fuels": FUELS})


def test_a_capture_rate_is_questioned_without_a_fuels_table():
    unit = generator("A", 200, 50, EF=0.4, **{"Capture rate": 0.9})
    assert_warns("row 0, column Capture rate: this is not used", make_tables({"A": 100}, [unit]))


@pytest.mark.parametrize(
    ("columns", "ramping", "expected"),
    [
        ({"RU": 0}, 1, "row 1, column RU: a ramp of 0 pins the unit"),
        ({"RU": 0.5, "RD": 0}, 1, "row 1, column RD: a ramp of 0 pins the unit"),
        ({"RU": 0}, 0, None),
        ({"RU": 0, "Flag_mustrun": 1}, 1, None),
        ({"RU": 0.01}, 1, None),
    ],
)
def test_a_ramp_of_zero_is_questioned(columns, ramping, expected):
    assert_warns(expected, make_tables({"A": 100}, [GAS, generator("A", 50, 10, **columns)]), ramping=ramping)


def dammed(inflow_mw, power_mw=100, energy_mwh=5e5, header="dam", weights=None, **columns):
    dam = store("A", power_mw, energy_mwh, rate=(0, 1), Name="dam", Type="Hydro", **columns)
    load_mw = np.full(max(24, np.size(inflow_mw)), 100)
    return make_tables({"A": load_mw}, [GAS], storage=[dam], inflow_mw={header: inflow_mw}, weights=weights)


WET_SEASON = np.repeat([10, 200], 24)


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        (dammed(np.linspace(0.1, 1.2, 24)), "row 23, column dam: the inflow is at most 1.2 MW"),
        (dammed(0.4, header="dam (MW)"), None),
        (dammed(0.4, power_mw=1), None),
        (dammed(0), None),
        (dammed(WET_SEASON, weights=[300, 65]), "row 0, column Capacity (MWh): on some given days"),
        (dammed(WET_SEASON, power_mw=400, weights=[300, 65]), "spill with room to spare"),
        (dammed(WET_SEASON, weights=[182.5, 182.5]), None),
        (dammed(WET_SEASON, energy_mwh=2000, weights=[300, 65]), None),
        (dammed(WET_SEASON / 2, weights=[300, 65]), None),
    ],
)
def test_inflow_is_questioned(tables, expected):
    assert_warns(expected, tables)


def test_a_flag_for_credits_is_questioned_on_storage_without_inflow():
    tables = dammed(30, Flag_RPS=1) | {"rpspolicies": pd.DataFrame({"From_state": ["S"], "RPS": 0.2})}
    assert_warns(None, tables, clean_energy_policy=1)
    tables["storagedata"] = pd.DataFrame(
        [*tables["storagedata"].to_dict("records"), store("A", 9, 36, Flag_RPS=1)]
    )
    assert_warns("row 1, column Flag_RPS: the storage unit has no inflow", tables, clean_energy_policy=1)
    assert_warns(None, tables)


@pytest.mark.parametrize(
    "technology", ["Batteries", "BESS", "Li-ion", "Hydroelectric Pumped Storage", "Flow battery", "Flywheels"]
)
@pytest.mark.parametrize(("invest", "proper"), [(None, "storagedata,"), (9e4, "storagedata_candidate,")])
def test_storage_among_generators_is_pointed_to_its_table(technology, invest, proper):
    unit = generator("A", 50, 0, invest=invest, Type=technology)
    pointer = f"column Type: {technology!r} is storage"
    assert_warns(pointer, make_tables({"A": 100}, [GAS, unit]))
    with pytest.raises(gtep.InputError, match=f"{pointer}.* Move the row to {proper}") as caught:
        model_of(make_tables({"A": 100}, [GAS, unit | {"EF": None, "CC": None}]))
    assert len(caught.value.problems) == 1


@pytest.mark.parametrize("technology", ["Storage Hydro", "Gas + battery", "Coal with capture and storage"])
def test_a_plant_with_some_storage_is_a_generator(technology):
    assert_warns(None, make_tables({"A": 100}, [GAS, generator("A", 50, 9, Type=technology)]))


def ring(*reactances, more=()):
    lines = [line(*ends, 99, 99, X=x) for ends, x in zip(("AB", "BC", "CA"), reactances, strict=True)]
    return make_tables({"A": 100, "B": 1, "C": 1}, [GAS], lines=[*lines, *more])


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        (ring(0.1, 0, 0.1), "linedata, row 1, column X: a reactance of 0 .* empty the cell"),
        (ring(0.1, 0.2, -0.3), "linedata, row 2, column X: -0.3 cancels the other reactances of a loop, so"),
        (ring(0.1, None, -0.1, more=[line("B", "A", 9, 9, X=-0.1)]), "row 3, column X: -0.1 cancels"),
        (ring(0.1, 0.1, 0.1, more=[line("B", "A", 9, 9, X=-0.2 / 3)]), "row 3, column X: .* is singular"),
        (ring(0.1, -0.2, None, more=[line("C", "A", 9, 9, X=0.1, invest=1e6)]), "loop with L4 built"),
    ],
)
def test_reactances_that_leave_flows_undefined_are_refused_under_dc_flow_only(tables, expected):
    with pytest.raises(gtep.InputError, match=expected):
        model_of(tables, power_flow="dc", inv_dcs_bin=1).check()
    assert_warns(None, tables, inv_dcs_bin=1)


def test_lines_cancel_only_if_they_are_in_service_together():
    def replaced_in(year):
        old = line("A", "B", 9, 9, X=0.1, **{"Retirement year": 2040})
        tables = ring(None, 0.1, 0.1, more=[old, line("A", "B", 9, 9, X=-0.2 / 3, **{"First year": year})])
        return model_of(tables | {"planning_years": pd.DataFrame({"Year": [2030, 2040]})}, power_flow="dc")

    assert replaced_in(2040).check() == []
    with pytest.raises(gtep.InputError, match="of a loop in 2030"):
        replaced_in(2030).check()
