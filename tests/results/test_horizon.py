"""The results of several operating years: their sums, their files, and taking one out."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gtep
from gtep.findings import Finding, with_findings
from gtep.pipeline.publish import RESULT_FILE
from gtep.results.horizon.merged_findings import merged_findings
from gtep.results.horizon.operating_years import flattened, folder_names, operating_years
from gtep.results.horizon.stack import stacked
from tests.horizons import SETTINGS, WEIGHTS, cost_of, horizon_tables, with_both, with_futures


@pytest.fixture(scope="module")
def both():
    return with_both().solve(cores=1)


def test_the_summary_has_present_values_and_the_mean_year(both):
    summary, first = both.summary, cost_of(100, 100)
    calm, boom = cost_of(150, 150), cost_of(150, 200)
    keys = ("cost", "unserved_mwh", "emissions_tons")
    assert {year: {key: own[key] for key in keys} for year, own in summary["years"].items()} == {
        "2030": approx({"cost": first, "unserved_mwh": 0, "emissions_tons": 1200}, abs=1e-3),
        "2032": approx({"cost": 0.75 * calm + 0.25 * boom, "unserved_mwh": 300, "emissions_tons": 1800}),
    }
    assert {key: summary["futures"]["boom"][key] for key in keys} == approx(
        {"cost": WEIGHTS[2030] * first + WEIGHTS[2032] * boom, "unserved_mwh": 600, "emissions_tons": 1500}
    )
    objective = WEIGHTS[2030] * first + WEIGHTS[2032] * (0.75 * calm + 0.25 * boom)
    assert [summary["objective"], summary["lower_bound"], sum(summary["costs"].values())] == approx(
        [objective] * 3
    )
    assert summary["penalties"] == approx(WEIGHTS[2032] * 300 * 100)
    assert (summary["built_mw"]["generators"], summary["unserved_mwh"]) == approx((150, 150))
    assert summary["audit"] == {"passed": True, "failed": []}
    assert summary["warnings"][0].startswith("[2032, boom] Unserved energy: 1,200 MWh")


def test_aversion_to_risk_is_a_cost_component():
    """The boom then counts for 62.5%, and is built for."""
    summary = with_futures(risk_weight=0.5, risk_level=0.75).solve(cores=1).summary
    calm, boom = cost_of(160, 100), cost_of(160, 160)
    assert summary["objective"] == approx(0.375 * calm + 0.625 * boom) == sum(summary["costs"].values())
    assert summary["costs"]["risk_premium"] == approx(0.375 * (boom - calm))
    assert summary["audit"]["passed"]


def test_the_audit_fails_if_the_years_do_not_add_up_to_the_solvers_objective(monkeypatch):
    from gtep.results.horizon import collect_horizon

    weights = collect_horizon.year_weights
    monkeypatch.setattr(collect_horizon, "year_weights", lambda *given: 1.0001 * weights(*given))
    summary = with_futures().solve(cores=1).summary
    assert summary["audit"]["failed"] == ["operating years add up to the objective"]
    assert summary["warnings"][0].startswith("AUDIT FAILED")


def test_an_operating_year_is_like_the_results_of_a_case_that_has_only_it():
    calm = gtep.operating_year(with_futures().solve(cores=1), future="calm")
    alone = gtep.from_tables(horizon_tables({}), **SETTINGS).solve(cores=1)
    assert list(calm.summary) == list(alone.summary)
    assert calm.summary["objective"] == approx(alone.summary["objective"])
    for name in ("generators", "generator_hours", "costs", "hours", "units"):
        pd.testing.assert_frame_equal(calm.tables[name], alone.tables[name], atol=1e-6)
    assert gtep.operating_year(alone) is alone


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ((2030,), "Say which future. They have calm, boom"),
        ((2031, "calm"), "no year 2031. They have 2030, 2032"),
    ],
)
def test_asking_for_no_one_operating_year_lists_those_there_are(both, asked, message):
    with pytest.raises(gtep.InputError, match=message):
        gtep.operating_year(both, *asked)


def test_a_kind_of_warning_is_given_once_for_its_worst_future():
    def summary(mwh):
        shed = Finding.saying("unserved_energy", f"Unserved energy: {mwh} MWh.", amount=mwh)
        return with_findings(
            {"unserved_mwh": mwh}, [Finding.saying("gap", "Mind the gap."), *[shed] * bool(mwh)]
        )

    merged = merged_findings([(2030, name) for name in "abcd"], [summary(mwh) for mwh in (0, 20, 30, 10)])
    assert [(own.year, own.future, own.amount) for own in merged] == [(None, "", None), (2030, "c", 30)]
    assert list(map(str, merged)) == [
        "Mind the gap.",
        "[2030, c] Unserved energy: 30 MWh. Also in [2030, b], [2030, d].",
    ]


def test_findings_merge_by_code_and_subject_and_never_by_their_words():
    def summary(cost, budget):
        details = {"whose_cost": "The objective", "state": "AUDIT FAILED: The objective includes"}
        findings = [
            Finding("policy", "{state}. {whose_cost} includes " + str(cost), details),
            Finding.saying("over_budget", f"Over by {cost}.", subject=budget),
            *[Finding.saying("audit_failed", "Off.", severity="error")] * (cost == 1),
        ]
        return with_findings({"objective": cost}, findings)

    merged = merged_findings([(2030, ""), (2035, "")], [summary(1, "line"), summary(2, "storage")])
    assert list(map(str, merged)) == [
        "[2030] Off.",
        "[2035] AUDIT FAILED: The objective includes. That year's cost includes 2 Also in [2030].",
        "[2030] Over by 1.",
        "[2035] Over by 2.",
    ]


def test_one_year_is_stacked_without_a_copy_and_flattened_to_what_it_was():
    flat = gtep.from_tables(horizon_tables({}), **SETTINGS).solve(cores=1)
    assert flat.summary["format_version"] == 1
    assert "operating_years" not in {*flat.summary, *flat.tables}
    one = stacked(flat)
    assert one.tables["operating_years"]["cost_usd"].tolist() == [flat.summary["objective"]]
    assert operating_years(one) == [(None, "")] and stacked(one) is one
    for again in (flattened(one), gtep.operating_year(one)):
        assert list(again.summary.items()) == list(flat.summary.items())
        assert list(again.tables) == list(flat.tables)
        assert all(again.tables[name] is one.tables[name] is table for name, table in flat.tables.items())


def test_loss_of_load_counts_hours_days_and_events():
    """At most 100 MW can be built. In the boom, load passes that round one midnight and at one noon."""
    load_mw = np.full(72, 50.0)
    load_mw[[22, 23, 24, 60]] = 60, 70, 60, 80
    tables = horizon_tables({"boom": 160}, futures={"calm": 0.75, "boom": 0.25}, load_mw=load_mw)
    tables["gendata_candidate"]["Pmax (MW)"] = 100
    results = gtep.from_tables(tables, **SETTINGS | {"VOLL": 1e5}).solve(cores=1)
    found = results.summary["reliability"]
    assert [
        found[key] for key in ("loss_of_load_hours", "loss_of_load_days", "expected_unserved_mwh")
    ] == approx([0.25 * 4, 0.25 * 3, 0.25 * 140])
    assert found["worst_event"] == {
        "future": "boom",
        "start": "1 January 22:00",
        "end": "2 January 01:00",
        "first_hour": 23,
        "hours": 3,
        "unserved_mwh": approx(80),
        "peak_mw": approx(40),
    }
    assert results.tables["shortfall_events"]["peak_mw"].tolist() == approx([40, 60])
    low, high = results.tables["operating_years"]["cost_usd"]
    spread = {"mean": results.summary["objective"], "lowest": low, "highest": high}
    assert found["cost"] == approx(spread | {"standard_deviation": (high - low) * (0.75 * 0.25) ** 0.5})


def test_saved_results_have_hopes_files_for_each_operating_year_and_read_back(both, tmp_path):
    gtep.save_results(both, tmp_path, report=False)
    shed = pd.read_csv(tmp_path / "output/2032/boom/power_loadshedding.csv")
    assert shed["AnnTol"].tolist() == approx([1200])
    plan = pd.read_csv(tmp_path / "output/plan.csv")
    assert dict(zip(plan["Year"], plan["Capacity (MW)"], strict=True)) == approx({2030: 100, 2032: 150})
    files = [path.relative_to(tmp_path).as_posix() for path in tmp_path.glob("[!.]*/**/*.*")]
    assert all(re.fullmatch(RESULT_FILE, name) for name in files)

    again = gtep.read_results(tmp_path)
    assert again.summary == both.summary and again.summary["format_version"] == 2
    for name, table in both.tables.items():
        pd.testing.assert_frame_equal(
            again.tables[name], table, check_categorical=False, check_dtype=len(table) > 0
        )

    gtep.save_results(gtep.operating_year(both, 2030, "calm"), tmp_path, report=False)
    assert not (tmp_path / "output/2032").exists()


def test_futures_get_plain_and_distinct_folders():
    names = ["high gas", "High/gas", "../..", "", "con", "été", "x" * 300]
    assert folder_names((2030, name) for name in names) == [
        f"2030/{name}".rstrip("/")
        for name in ("high_gas", "High_gas-2", "future", "", "con-2", "été", "x" * 40)
    ]
