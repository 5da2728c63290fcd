"""Credits, standards and limits at once: known objectives, the naive model, and every later stage."""

import io
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pytest import approx

import gtep
from gtep.case.read.settings_files import parse_assignments
from gtep.solve import optimise
from tests.cases import WHOLE_YEAR_SEASON, generator, line, operated_tables, random_tables, store
from tests.commands import gtep as run_command
from tests.commands import write_study
from tests.components.policies import (
    PAYMENT,
    PER_TON,
    PTC,
    YEAR_HOURS,
    gas,
    model_of,
    of,
    solve,
    system,
    wind,
    with_random_policies,
)
from tests.model.pathways import random_pathway
from tests.reference.horizon import present_value
from tests.reference.model import optimum

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "policies.md").read_text("utf-8")
thorough = pytest.mark.thorough


@pytest.mark.parametrize(
    ("row", "method"),
    [
        pytest.param(
            row, method, marks=[] if (row, method) in ((0, "direct"), (2, "decompose")) else thorough
        )
        for row in range(5)
        for method in ("direct", "decompose")
        if (row, method) != (4, "direct")  # HiGHS takes over a minute on the whole of the largest.
    ],
)
def test_a_planning_case_has_its_known_objective(shared_case, row, method):
    folder = shared_case("planning")
    expected = pd.read_csv(folder / "expected_objective.csv").query("case.str.endswith('policies')").iloc[row]
    changes = parse_assignments(expected["settings"].split()) | {"gap": 1e-7, "method": method}
    model = gtep.load(folder / expected["case"], **changes)
    objective = optimise.solve(model._make("program"), model.settings).objective
    assert objective == approx(expected["objective"], rel=1e-4 if "foresight" in changes else 1e-6)


@pytest.mark.parametrize(("draw", "seed"), [(random_tables, 0), (operated_tables, 21), (random_tables, 16)])
@pytest.mark.sampled(every=3)
def test_a_random_case_agrees_with_the_reference(draw, seed):
    tables, settings = draw(seed)
    tables = with_random_policies(tables, seed)
    summary = gtep.from_tables(tables, **settings, gap=1e-8).solve(cores=1).summary
    assert summary["objective"] == approx(optimum(tables, settings), rel=1e-6)
    assert summary["audit"]["passed"]


@pytest.mark.parametrize(("seed", "method"), [(21, "direct"), (4, "decompose"), (14, "direct")])
@pytest.mark.sampled(every=3)
def test_a_random_pathway_agrees_with_the_reference(seed, method):
    tables, settings = random_pathway(seed)
    tables, settings = with_random_policies(tables, seed), settings | {"PT_RPS": 200}
    summary = gtep.from_tables(tables, **settings, gap=1e-8, method=method).solve(cores=1).summary
    assert summary["objective"] == approx(present_value(tables, settings), rel=1e-6)
    assert summary["audit"]["passed"]


def with_everything(**more):
    """Wind at 60 $/MWh less both credits is built for the first standard alone, and the others are paid."""
    standards = [
        {"Name": "Clean", "Type": "WindOn", "Share": 0.4},
        {"Name": "Deep", "Type": "WindOn", "Share": 0.5, PAYMENT: 1},
    ]
    limits = [{"Name": "Hard", "Limit (t)": 1e6}, {"Name": "Soft", "Limit (t)": 0, PER_TON: 2}]
    return system(gas(), wind(ITC=0.05, **{PTC: 2}), standards=standards, limits=limits, **more)


def test_the_manual_names_every_block_and_no_other():
    def blocks(tables):
        program = model_of(tables)._make("program")
        return {*program.variables, *program.constraints}

    cells = re.findall(r"^\| (`[^|]+`) \|", PAGE.partition("## Equations")[2], re.MULTILINE)
    documented = {name for cell in cells for name in re.findall("`(.+?)`", cell)}
    assert documented == blocks(with_everything()) - blocks(system(gas(), wind()))


def test_a_users_constraint_may_limit_the_credited_output():
    def at_most_10_mw(model, case):
        model.cap = pyo.Constraint(model.hours, rule=lambda m, hour: m.ptc_output["Wind A", hour] <= 10)

    results = model_of(with_everything()).with_constraints(at_most_10_mw).solve(cores=1)
    assert of(results, "generators", "ptc_mwh", "Wind A") == approx([10 * YEAR_HOURS])
    assert results.summary["audit"]["passed"]


def test_a_standard_still_holds_when_an_edit_drops_all_its_types():
    model = model_of(with_everything(), PT_RPS=100).edit(
        "gendata_candidate", where={"Type": "WindOn"}, drop=True
    )
    results = model.edit("energy_standards", "Share", where={"Name": "Deep"}, set=0.7).solve(cores=1)
    assert results.summary["objective"] == approx(100 * YEAR_HOURS * (50 + 0.4 * 100 + 0.7 * 1 + 0.5 * 2))
    assert any("all of the Share is missed" in warning for warning in results.summary["warnings"])


@pytest.mark.parametrize("mode", ["check", "refine"])
@pytest.mark.sampled(every=2)
def test_the_full_year_pays_for_what_the_representative_day_hid(mode):
    """The day that is chosen has 50% wind, and the other of the three 20%. 80 MW give 32% of the load."""
    unit = wind(usd_per_mwh=58 * 3 / 365, **{PTC: 2})
    standards = [{"Name": "Clean", "Type": "WindOn", "Share": 0.4, PAYMENT: 30}]
    availability = {"G2": np.repeat([0.5, 0.5, 0.2], 24)}
    tables = system(
        gas(), unit, load_mw={"A": [100] * 72}, weights=None, availability=availability, standards=standards
    )
    days = {"endogenous_rep_day": 1, "time_periods": WHOLE_YEAR_SEASON, "representative_days_per_period": 1}
    results = solve(tables, **days, full_year=mode)
    year, earned_mw = results.full_year, {"check": 32, "refine": 40}[mode]
    assert of(results, "energy_standards", "paid_mwh", "Clean") == approx([0], abs=1e-3)
    assert of(year, "energy_standards", "paid_mwh", "Clean") == approx([72 * (40 - earned_mw)], abs=1e-2)
    assert year.summary["costs"]["production_tax_credits"] == approx(-2 * 72 * earned_mw, rel=1e-5)
    assert year.summary["audit"]["passed"] and year.summary["penalties"] == approx(0, abs=1e-3)


def test_the_recipe_for_solar_and_storage_behind_one_connection():
    """Of 160 MW of sun for 6 hours, 100 MW go out at once, and the battery sends the rest later."""
    sun = generator("Site", 160, 0, invest=1e4, Name="Sun", Type="SolarPV")
    tables = system(
        gas("Capital"),
        sun,
        load_mw={"Capital": 200, "Site": 0},
        storage=[store("Site", 100, 600, invest=1e4, Name="Battery")],
        lines=[line("Site", "Capital", 100, 0)],
        availability={"G2": np.repeat([0, 1, 0], [9, 6, 9])},
    )
    results = solve(tables, alpha_storage_anchor=0)
    assert results.tables["line_hours"]["flow_mw"].between(-1e-6, 100 + 1e-6).all()
    assert of(results, "storage", "in_service_mw", "Battery") == approx([60])
    assert of(results, "generators", "energy_mwh", "Sun") == approx([160 * 6 * 365])


def test_the_recipe_for_end_effects():
    """Wind loses 10 $/MWh from 2030 and gains 10 from 2040, so the weights decide."""
    years = pd.read_csv(io.StringIO(re.findall(r"`{3}csv\n(Year,.*?)`{3}", PAGE, re.DOTALL)[0]))
    tables = system(gas(**{"Cost ($/MWh) [2040]": 70}), wind(**{"Last year": 2030}))
    for given, weights, built_mw in ((years[["Year"]], [8.1, 5.0], 0), (years, [8.1, 11.1], 200)):
        results = solve(tables | {"planning_years": given}, discount_rate=0.05)
        assert results.tables["operating_years"]["weight"].round(1).tolist() == weights
        assert results.summary["built_mw"]["generators"] == approx(built_mw, abs=1e-3)


@thorough
def test_the_manuals_case_runs_as_a_study_that_edits_its_standard(tmp_path):
    shutil.copytree(ROOT / "resources" / "example_pathway", tmp_path / "case")
    for name, text in re.findall(
        r"^`(Data/\w+\.csv)`:\n\n`{3}csv\n(.*?)`{3}", PAGE, re.DOTALL | re.MULTILINE
    ):
        (tmp_path / "case" / name).write_text(text, "utf-8")
    edit = {
        "table": "energy_standards",
        "where": {"Name": "Clean energy"},
        "column": "Share [2040]",
        "set": 1,
    }
    added = {"emission_limits": [{"Name": "West", "State": "westmark", "Limit (t)": 1e6, PER_TON: 50}]}
    scenarios = {"base": {}, "strict": {"edits": [edit], "add": added}}
    write_study(tmp_path / "study.yaml", case="case", settings={"full_year": "off"}, scenarios=scenarios)
    run_command("study", "study.yaml", "--out", "out", cwd=tmp_path)
    base, strict = (gtep.read_results(tmp_path / "out" / "scenarios" / name) for name in scenarios)
    assert base.summary["audit"]["passed"] and strict.summary["audit"]["passed"]
    assert base.summary["objective"] < base.summary["cost_to_society"] and base.summary["penalties"] < 1e4
    assert strict.summary["costs"]["standard_payments"] > base.summary["costs"]["standard_payments"]
    assert set(strict.tables["emission_limits"]["state"]) == {"Midvale+Eastshore", "Westmark"}
    page = (tmp_path / "out" / "scenarios" / "strict" / "report.html").read_text("utf-8")
    for words in ("Cost to society", "Production tax credit", "Regional cap", "Met in part by payment"):
        assert words in page
