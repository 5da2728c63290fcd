"""Build step (MW): whole steps, any size, or all or nothing, side by side."""

import numpy as np
import pytest
from pytest import approx

import gtep
from gtep.results.audit.rules import audit
from tests.cases import POLICIES_OFF, WHOLE_YEAR_SEASON, generator, make_tables, random_tables
from tests.reference.model import optimum
from tests.results.runs import results_of

STEP = "Build step (MW)"


def one_candidate(step_mw, hours=24, **settings):
    """Each MW of the 100 that it serves saves 24 x 50 = 1,200 $ a day, and costs 500."""
    candidate = generator("A", 250, 0, invest=500 * hours / 24, Name="New") | {STEP: step_mw}
    tables = make_tables({"A": np.full(hours, 100.0)}, [generator("A", 100, 50), candidate])
    return gtep.from_tables(tables, **POLICIES_OFF | {"inv_dcs_bin": 1, "gap": 1e-6} | settings)


@pytest.mark.parametrize("method", ["direct", "decompose"])
@pytest.mark.parametrize(
    ("step_mw", "built_mw"), [(np.nan, 0), (0, 100), (30, 90), (55, 110), (200, 200), (300, 0)]
)
def test_the_nearest_step_that_pays_is_built(step_mw, built_mw, method):
    results = one_candidate(step_mw, method=method).solve()
    assert results.summary["built_mw"]["generators"] == approx(built_mw, abs=1e-3)
    assert results.summary["objective"] == approx(500 * built_mw + 1200 * max(0, 100 - built_mw))
    assert results.summary["audit"]["passed"]
    assert any("nothing can be built" in text for text in results.summary["warnings"]) == (step_mw == 300)
    assert ("build_step_mw" in results.tables["generators"]) == (step_mw >= 0)


def test_a_relaxed_plan_ignores_the_step_and_an_edit_may_set_one():
    assert one_candidate(30, inv_dcs_bin=0).solve().summary["objective"] == approx(50_000)
    edited = one_candidate(np.nan).edit("gendata_candidate", "Build step (GW)", set=0.03)
    assert edited.solve().summary["objective"] == approx(57_000)


def test_a_refined_plan_keeps_to_its_steps():
    days = {"endogenous_rep_day": 1, "time_periods": WHOLE_YEAR_SEASON, "representative_days_per_period": 1}
    year = one_candidate(30, hours=72, **days, full_year="refine", method="decompose").solve().full_year
    assert year.summary["objective"] == approx(3 * 57_000)


def test_the_audit_finds_a_size_between_steps():
    results = one_candidate(30).solve()
    results.tables["generators"]["build_step_mw"] = 40.0
    checks = audit(results.tables, results.summary)
    assert list(checks["check"][~checks["passed"]]) == ["build and retirement decisions"]


def test_a_table_from_before_the_column_existed_is_taken():
    model = one_candidate(30)
    older = model.with_tables(generators=model.case.generators.drop(columns="build_step_mw"))
    assert older.solve().summary["objective"] == approx(120_000)


@pytest.mark.parametrize(("seed", "method"), [(5, "direct"), (5, "decompose"), (13, "decompose")])
@pytest.mark.sampled(every=2)
def test_a_random_mix_agrees_with_the_naive_model(seed, method):
    (tables, values), rng = random_tables(seed), np.random.default_rng(seed)
    values |= {"inv_dcs_bin": 1, "endogenous_rep_day": 0}
    tables["gendata"]["Flag_RET"] = 0
    for name, size in (
        ("gendata", "Pmax (MW)"),
        ("storagedata", "Max Power (MW)"),
        ("linedata", "Forward Capacity (MW)"),
    ):
        table = tables[f"{name}_candidate"]
        table[STEP] = table[size] * rng.choice([np.nan, 0, 0, 0.3], len(table))
    summary = results_of(tables, **values, method=method, gap=1e-4).summary
    assert summary["objective"] == approx(optimum(tables, values), rel=1e-4)
    assert summary["audit"]["passed"]
    assert summary["method"] == method
