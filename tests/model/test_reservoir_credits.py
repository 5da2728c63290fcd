"""A reservoir with Flag_RPS earns credits on its discharge less its charge."""

import numpy as np
import pytest
from pytest import approx

from gtep.components.rps.report import rps_content as policy_content
from gtep.results.audit.rules import audit
from tests.cases import generator, make_tables, operated_tables, store
from tests.reference.model import optimum
from tests.results.runs import results_of

RPS = {"clean_energy_policy": 1, "PT_RPS": 1000}


def dam(zone="A", pumps=0, energy_mwh=5000, flag=1, **more):
    return store(zone, 100, energy_mwh, rate=(pumps, 1), Name="dam", Type="Hydro", Flag_RPS=flag, **more)


def valley(reservoir, inflow_mw=30, target=0.4, load_mw=100, **more):
    inflow = None if inflow_mw is None else {"dam": inflow_mw}
    units = [generator("A", 200, 50)]
    return make_tables(
        {"A": load_mw}, units, storage=[reservoir], inflow_mw=inflow, rps=[("S", "S", target)], **more
    )


@pytest.mark.parametrize("method", ["direct", "decompose"])
@pytest.mark.parametrize(
    ("tables", "earned_mw", "gas_mw"),
    [
        (valley(dam()), 30, 70),
        (valley(dam(efficiency=(1, 0.8))), 24, 76),
        (valley(dam(pumps=1)), 30, 70),  # Pumping gas power through it earns nothing.
        (valley(dam(flag=0)), 0, 70),
        (valley(dam(pumps=1), inflow_mw=None), 0, 100),
    ],
)
def test_only_the_river_earns_credits(tables, earned_mw, gas_mw, method):
    results = results_of(tables, **RPS, method=method, gap=1e-7)
    assert results.summary["objective"] == approx(24 * (50 * gas_mw + 1000 * (40 - earned_mw)))
    assert results.tables["rps"]["earned_mwh"].item() == approx(24 * earned_mw, abs=1e-3)
    assert results.summary["audit"]["passed"]
    storage = results.tables["storage"]
    assert list(storage.get("credits_mwh", [])) == approx([24 * earned_mw] * bool(earned_mw), abs=1e-3)
    assert ("Earned by reservoirs" in repr(policy_content(results.tables)["rps"])) == bool(earned_mw)


@pytest.mark.parametrize(("mode", "sold_mw"), [(1, 30), (2, 0)])
def test_its_credits_may_be_sold(mode, sold_mw):
    tables = make_tables(
        {"A": 100, "B": 100},
        [generator(zone, 200, 50) for zone in "AB"],
        storage=[dam("B")],
        inflow_mw={"dam": 30},
        states={"A": "X", "B": "Y"},
        rps=[("X", "X", 0.4), ("Y", "X", 0)],
    )
    results = results_of(tables, **RPS | {"clean_energy_policy": mode})
    assert results.summary["objective"] == approx(24 * (50 * 170 + 1000 * (40 - sold_mw)))
    assert results.tables["rps"]["sold_mwh"].tolist() == approx([0, 24 * sold_mw], abs=1e-3)
    assert results.summary["audit"]["passed"]


@pytest.mark.parametrize("formulation", ["corrected", "hope"])
@pytest.mark.parametrize("energy_mwh", [400, 5000])
def test_representative_days_make_no_credits_from_nothing(formulation, energy_mwh):
    """HOPE lets a short store give its first hour for free, and a long one fill on a day of little weight."""
    tables = valley(dam(pumps=1, energy_mwh=energy_mwh), 10, load_mw=np.full(48, 100), weights=[300, 65])
    results = results_of(tables, **RPS, external_rep_day=1, formulation=formulation)
    assert results.tables["rps"]["earned_mwh"].item() == approx(8760 * 10)
    assert results.summary["objective"] == approx(8760 * (50 * 90 + 1000 * 30))
    assert results.summary["audit"]["passed"]


def test_the_flag_does_not_stop_the_pumps_of_a_state_with_no_use_for_credits():
    units = [generator("A", 100, 10), generator("A", 100, 90)]
    tables = make_tables(
        {"A": np.repeat([50, 150], 12)},
        units,
        storage=[dam(pumps=1, efficiency=(0.5, 1))],
        inflow_mw={"dam": 2},
        rps=[("S", "S", 0)],
    )
    results = results_of(tables, **RPS)
    assert results.summary["objective"] == approx(24 * 100 * 10 + (600 - 300 - 48) * 90)
    assert results.summary["audit"]["passed"]


def test_the_audit_finds_credits_that_the_inflow_cannot_give():
    results = results_of(valley(dam()), **RPS)
    tables = results.tables | {"storage_hours": results.tables["storage_hours"].assign(discharge_mw=40.0)}
    assert "reservoir credits" in set(audit(tables, results.summary).query("not passed")["check"])


@pytest.mark.parametrize("seed", [11, 25, 16])
def test_random_cases_agree_with_the_naive_model(seed):
    tables, values = operated_tables(seed)
    tables["storagedata"]["Flag_RPS"], tables["rpspolicies"]["RPS"] = 1, 0.8
    values |= {"clean_energy_policy": 1, "inv_dcs_bin": 0, "commitment": 0, "rps_net_of_losses": seed % 2}
    results = results_of(tables, **values)
    assert results.summary["objective"] == approx(optimum(tables, values), rel=1e-6)
    assert results.summary["audit"]["passed"]
    assert results.tables["storage"]["credits_mwh"].max() > 0
