"""Settings from files and overrides, and the pages that describe them."""

import runpy
from pathlib import Path

import pytest

from gtep.case.formats.yaml_file import read_yaml
from gtep.case.read.settings_files import (
    make_settings,
    parse_assignments,
    read_settings,
    read_solver_options,
    settings_notes,
)
from gtep.errors import InputError
from gtep.settings import Settings
from tests.case.folders import rows, save


def case_with(folder, model="", parameters=(), **files):
    save(folder, {"single_parameter": rows(*parameters)} if parameters else {})
    for stem, text in {"HOPE_model_settings": model, **files}.items():
        (folder / "Settings" / f"{stem}.yml").write_text(text, encoding="utf-8")
    return folder


def test_overrides_win_over_the_table_and_the_files(tmp_path):
    folder = case_with(
        tmp_path,
        "carbon_policy: 2\ninv_dcs_bin: 1\nsummary_table: 1\nmodel_mode: GTEP",
        ["VOLL,planning _reserve_margin,PT_RPS,nspin_requirement,spin_requirement", "900,15%,1.00E+10,1,"],
        HOPE_rep_day_settings="clustering_method: KMeans",
    )
    settings = read_settings(folder, {"voll": 5, "inv_dcs_bin": False})
    assert (settings.VOLL, settings.planning_reserve_margin, settings.PT_RPS) == (5, 0.15, 1e10)
    assert (settings.carbon_policy, settings.inv_dcs_bin, settings.clustering_method) == (2, 0, "kmeans")
    assert settings.spin_requirement == 0.03


def test_older_spellings_are_read_and_give_way(tmp_path):
    model = (
        "representative_day!: 1\naggregated!: 1\nresource_aggregation: 0\ntime_periods:\n  1: (1, 1, 12, 31)"
    )
    settings = read_settings(case_with(tmp_path / "old", model))
    assert (settings.endogenous_rep_day, settings.resource_aggregation) == (1, 0)
    assert settings.time_periods == {1: (1, 1, 12, 31)}
    both = case_with(tmp_path / "both", model, HOPE_rep_day_settings="time_periods: {1: [09, 01, 08, 31]}")
    assert read_settings(both).time_periods == {1: (9, 1, 8, 31)}


@pytest.mark.parametrize(
    ("line", "key", "value"),
    [
        ("external_rep_weights: 1\nsummary_tables: 1", "external_rep_day", 1),
        ("feature_based_clustering: 1", "aggregation_method", "feature_based"),
        ("feature_based_clustering: 0", "aggregation_method", "basic"),
        ("feature_based_clustering: 1\naggregation_method: basic", "aggregation_method", "basic"),
        ("planning_target_cluster_size: 7", "clustering_target_cluster_size", 7),
        ("value_of_loss_of_load: 8000", "VOLL", 8000),
    ],
)
def test_what_hope_accepts_or_once_did_is_accepted(tmp_path, line, key, value):
    folder = case_with(tmp_path, line, ["nspin_requirement,delta_nspin", "0.02,0.5"])
    assert getattr(read_settings(folder), key) == value


def test_a_cases_solver_is_only_a_preference(tmp_path):
    folder = case_with(tmp_path, "solver: clp", gurobi_settings="MIPGap: 1e-3\nPre_Solve: off")
    assert read_settings(folder).solver == "highs"
    assert "prefers the solver clp" in settings_notes(folder)[0]
    assert read_settings(folder, {"solver": "Gurobi"}).solver == "gurobi"
    assert read_solver_options(folder, "gurobi") == {"MIPGap": 0.001, "Pre_Solve": "off"}
    assert read_solver_options(folder, "cbc") == {}


@pytest.mark.parametrize(
    ("assignment", "key", "value"),
    [
        ("full_year=off", "full_year", "off"),
        ("full_year=false", "full_year", "off"),
        ("gap=1e-6", "gap", 1e-6),
        ("gap=0.5%", "gap", 0.005),
        ("time_limit=none", "time_limit", None),
        ("Flexible_Demand = yes", "flexible_demand", 1),
        ("spin_requirement=0,05", "spin_requirement", 0.05),
        ("representative_days_per_period=3.0", "representative_days_per_period", 3),
        ("grouping_keys=Zone, Pmax (MW)", "grouping_keys", ("Zone", "Pmax (MW)")),
        ("extreme_day_metrics=[min_wind]", "extreme_day_metrics", ("min_wind",)),
        ("time_periods={1: [1, 1, 12, 31]}", "time_periods", {1: (1, 1, 12, 31)}),
    ],
)
def test_assignments_are_read_as_meant(assignment, key, value):
    assert getattr(make_settings(parse_assignments([assignment])), key) == value


@pytest.mark.parametrize(
    ("assignments", "message"),
    [
        (["gap"], "not of the form KEY=VALUE"),
        (["carbon_polcy=0"], "Did you mean 'carbon_policy'"),
        (["carbon_policy=3"], "carbon_policy is 3. It must be 0, 1 or 2"),
        (["spin_requirement=3"], "write 0.03 or 3%"),
        (["VOLL=5,000"], "could be 5 or 5000"),
        (["VOLL=true"], "not a number"),
        (["VOLL=.inf"], "not a finite number"),
        (["gap=[1]"], "gap is"),
        (["planning_feature_set=[wind]"], "planning_feature_set holds 'wind'"),
        (["time_periods={1: [1, 1]}"], "season 1 is"),
        (["model_mode=PCM"], "no production cost model"),
        (["DataCase=Other"], "cannot be overridden"),
        (["endogenous_rep_day=1", "external_rep_day=1"], "both 1"),
        (["storage_linkage=chronological", "external_rep_day=1"], "no such calendar"),
        (["endogenous_rep_day=1", "planning_feature_set=[]"], "planning_feature_set is empty"),
    ],
)
def test_wrong_assignments_are_explained(assignments, message):
    with pytest.raises(InputError, match=message):
        make_settings(parse_assignments(assignments))


def test_extreme_days_are_added_unless_the_user_chose_the_days():
    assert make_settings({}).add_extreme_days == 1
    assert make_settings({"add_extreme_days": 0}).add_extreme_days == 0
    assert make_settings({"representative_days_per_period": 2}).add_extreme_days == 0


def test_resolved_settings_read_back_unchanged():
    settings = make_settings({"gap": 0.01, "full_year": "off", "aggregate_technologies": ["Coal"]})
    assert make_settings(settings.model_dump(mode="json")) == settings
    assert Settings.model_validate_json(settings.model_dump_json()) == settings


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"model": "debug: 0\ngapp: 1"}, "HOPE_model_settings.yml, row 2: 'gapp' is not a setting"),
        ({"model": "gap: 0.1\ngap: 0.2"}, "row 2: .* 'gap' is given twice"),
        ({"model": "gap:0.1"}, "a space after the colon"),
        ({"model": "gap: 0.1", "HOPE_rep_day_settings": "gap: 0.2"}, "also gives 0.1"),
        ({"parameters": ["VOLL,PT_emiss", "1,2"]}, "column PT_emiss: .* Did you mean 'PT_emis'"),
        ({"parameters": ["VOLL", "1", "2"]}, "found 2 rows of values"),
        ({"parameters": ["planning_reserve_margin", "15"]}, "single_parameter.csv, row 2: .* write 0.15"),
    ],
)
def test_wrong_files_are_explained(tmp_path, files, message):
    with pytest.raises(InputError, match=message):
        read_settings(case_with(tmp_path, **files))


def test_yaml_keeps_names_as_text_and_allows_small_aliases(tmp_path):
    path = tmp_path / "study.yml"
    path.write_text(
        "a: &a {zones: [NO, on, 007, 2030-01-02, 1:30]}\nb: {<<: *a, cost:\t1e5}", encoding="utf-16"
    )
    assert read_yaml(path)["b"] == {"zones": ["NO", "on", "007", "2030-01-02", "1:30"], "cost": 1e5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: !!python/name:os.getcwd", "settings are plain data"),
        ("a: " + "[" * 5000, "nested past the limit"),
        ("a: &a [*a]", "refers to nothing complete"),
        (
            "a0: &a0 1\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(30)),
            "nested past the limit",
        ),
        ("a0: &a0 1\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(9)), "aliases"),
        ("#" * 1_000_001, "too large"),
    ],
    ids=["tag", "depth", "cycle", "depth by alias", "aliases", "bytes"],
)
def test_yaml_is_limited_data(tmp_path, text, message):
    (tmp_path / "settings.yml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_yaml(tmp_path / "settings.yml")


def test_the_reference_pages_are_current():
    script = runpy.run_path(str(Path(__file__).parents[3] / "docs" / "make_reference.py"))
    for path in script["PAGES"]:
        page = path.read_text(encoding="utf-8")
        assert "<!-- generated" in page
        assert page == script["filled"](page), "run `python docs/make_reference.py`"
