"""Runs as differences from a reference: `gtep compare`, and `reference:` in a study."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gtep as package
from gtep.cli.commands.compare_runs import compare_runs
from gtep.errors import InputError
from gtep.pipeline.study.read import read_study
from gtep.results.writers.folder import write_results
from tests import horizons
from tests.cases import POLICIES_OFF, generator, make_tables
from tests.commands import CLUSTERED, ROOT, TINY_OBJECTIVE, gtep, tiny_case, tiny_tables, write_study

NO_WIND = {"table": "gendata_candidate", "where": {"Type": "WindOn"}, "drop": True}


def saved(model, folder):
    write_results(model.solve(cores=1), folder)
    return folder


def compared(out, *folders):
    compare_runs(list(folders), out)
    return {path.stem: pd.read_csv(path) for path in (out / "comparison").glob("*.csv")}


def changes(table, key, amount):
    return table.set_index(key)[f"difference_{amount}"].to_dict()


def cautions(tables):
    return " ".join(tables["cautions"]["caution"])


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """Without its 120 MW of wind, the tiny case burns 60 MW more gas for 48 hours."""
    home, model = tmp_path_factory.mktemp("runs"), package.from_tables(tiny_tables(), **POLICIES_OFF)
    dear = model.edit("gendata_candidate", "Cost ($/MW/yr)", scale=3).with_settings(VOLL=9000)
    return saved(model, home / "a" / "out"), saved(dear, home / "b" / "out")


def test_builds_costs_emissions_and_prices_are_differences_from_the_first(pair, tmp_path):
    tables = compared(tmp_path, *pair)
    assert list(tables["scenarios"]["scenario"]) == ["a/out", "b/out"]
    (build,) = tables["build_differences"].itertuples()
    assert (build.scenario, build.reference, build.technology) == ("b/out", "a/out", "WindOn")
    assert (build.reference_built_mw, build.built_mw, build.difference_built_mw) == approx((120, 0, -120))
    costs = changes(tables["cost_differences"], "component", "cost_usd")
    assert sorted(usd for usd in costs.values() if usd) == approx([-60_000, 60 * 2400])
    assert changes(tables["emission_differences"], "state", "emissions_t") == approx({"N": 1440, "S": 0})
    assert changes(tables["price_differences"], "zone", "mean_price_per_mwh")["North"] == approx(0)
    totals = changes(tables["total_differences"], "measure", "value")
    assert (totals["objective"], totals["emissions_tons"]) == approx((240_000 - TINY_OBJECTIVE, 1440))
    assert list(tables["input_differences"].iloc[0])[2:] == ["setting", "VOLL", 100_000, 9000]
    assert (
        cautions(tables)
        == "One of the two runs did not record its inputs, so only their settings are compared."
    )


def test_other_zones_have_builds_but_no_price_to_compare(pair, tmp_path):
    tables = make_tables(
        {"North": np.full(48, 10.0)}, [generator("North", 50, 70, invest=100)], states={"North": "N"}
    )
    found = compared(
        tmp_path / "out", pair[0], saved(package.from_tables(tables, **POLICIES_OFF), tmp_path / "one")
    )
    assert changes(found["build_differences"], "zone", "built_mw") == approx({"South": -120, "North": 10})
    prices = changes(found["price_differences"], "zone", "mean_price_per_mwh")
    assert prices["North"] == approx(20 + 100 / 48) and np.isnan(prices["South"])
    assert "Only the reference has the zone South." in cautions(found)


@pytest.mark.thorough
def test_only_years_that_both_have_are_compared(tmp_path):
    years, both = (
        saved(horizons.with_years(), tmp_path / "years"),
        saved(horizons.with_both(), tmp_path / "both"),
    )
    tables = horizons.horizon_tables({}, years=[2030, 2035])
    later = saved(package.from_tables(tables, **horizons.SETTINGS), tmp_path / "later")
    found = compared(
        tmp_path / "out", years, both, later, saved(horizons.with_futures(), tmp_path / "futures")
    )

    by_year = found["cost_differences"].groupby(["scenario", "year"])["difference_cost_usd"].sum(min_count=1)
    shed_usd = 0.25 * 50 * 2400
    assert by_year["both"].to_dict() == approx({2030: 0, 2032: shed_usd})
    assert by_year["later"].to_dict() == approx({2030: 0, 2032: np.nan, 2035: np.nan}, nan_ok=True)
    totals = changes(found["total_differences"].query("measure == 'objective'"), "scenario", "value")
    expected = {"both": horizons.WEIGHTS[2032] * shed_usd, "later": np.nan, "futures": np.nan}
    assert totals == approx(expected, nan_ok=True)
    present = found["cost_differences"].query("scenario == 'both'")["difference_present_value_usd"]
    assert present.sum() == approx(totals["both"])
    said = found["cautions"].groupby("scenario")["caution"].sum()
    assert "futures or their probabilities differ" in said["both"] and "planning years" not in said["both"]
    assert "Its planning years are 2030, 2035, and the reference's are 2030, 2032." in said["later"]


@pytest.mark.thorough
def test_days_are_compared_with_a_full_year_only_where_nothing_else_is_known(tmp_path):
    # The mean day has 100 MW, so it needs none of the dear plant that the second day does.
    tables = make_tables(
        {"A": np.repeat([50.0, 150.0], 24)}, [generator("A", 100, 10), generator("A", 100, 30)]
    )
    year = package.from_tables(tables, **POLICIES_OFF)
    days = year.with_settings(**CLUSTERED, clustering_method="kmeans", add_extreme_days=0, full_year="off")
    models = {"year": year, "days": days, "checked": days.with_settings(full_year="check")}
    folders = {name: saved(model, tmp_path / name) for name, model in models.items()}

    def cost_rows(*names):
        found = compared(tmp_path / "out", *map(folders.get, names))
        rows = found["total_differences"].query("measure == 'objective'")
        said = found["cautions"][found["cautions"]["caution"].str.contains("error of the days")]
        return list(rows["basis"]), list(rows["difference_value"].round()), list(said["scenario"])

    mixed = "Representative days against full year"
    assert cost_rows("year", "days", "checked") == ([mixed, "Full year"], [-24 * 50 * 20, 0], ["days"])
    assert cost_rows("days", "checked") == (["Representative days"], [0], [])


def test_results_of_earlier_releases_are_compared_with_their_edits_and_files(pair, tmp_path):
    for name in ("stored", "stored_format_2"):
        with zipfile.ZipFile(ROOT / "tests/release" / name / "results.zip") as archive:
            archive.extractall(tmp_path / name)
    found = compared(
        tmp_path / "out", tmp_path / "stored", tmp_path / "stored_format_2", pair[0], tmp_path / "stored"
    )
    inputs = found["input_differences"].set_index(["scenario", "kind", "name"])
    assert ("stored_format_2", "file", "planning_years.csv") in inputs.index
    assert "drop: 1" in inputs["reference_value"]["stored_format_2", "edits", "gendata_candidate"]
    assert "stored again" not in inputs.index
    same = found["total_differences"].query("scenario == 'stored again'")
    assert len(same) and not same["difference_value"].any()
    objective = json.loads((tmp_path / "stored/summary.json").read_text("utf-8"))["objective"]
    assert found["scenarios"]["objective"][0] == approx(objective)


def test_nothing_is_written_over_results_or_for_a_folder_without_them(pair, tmp_path):
    before = sorted(pair[0].rglob("*"))
    (tmp_path / "study/scenarios").mkdir(parents=True)
    for folders, out, message in (
        (pair, pair[0], "which the comparison would replace"),
        (pair[:1], tmp_path / "out", "Give from 2 to 100 folders"),
        ((pair[0], tmp_path / "study"), tmp_path / "out", "holds a study"),
        ((pair[0], tmp_path / "absent"), tmp_path / "out", "holds no finished results"),
    ):
        with pytest.raises(InputError, match=message):
            compare_runs(list(folders), out)
    assert sorted(pair[0].rglob("*")) == before and not (tmp_path / "out").exists()


def test_the_command_prints_the_differences(pair, tmp_path):
    printed = " ".join(gtep("compare", *pair, "--out", tmp_path).split())
    assert "b/out +$84,000 +1,440 1 Full year" in printed
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        ".gtep-files.json",
        "comparison",
        "report.html",
    ]


def test_a_reference_is_taken_at_the_same_swept_values(tmp_path):
    def references(reference):
        study = {"case": "case", "scenarios": {"a": None, "b": None}, "sweep": {"VOLL": [1, 2]}}
        path = write_study(tmp_path / "study.yaml", **study, reference=reference)
        return [scenario.reference for scenario in read_study(path).scenarios]

    assert references("b") == ["b__VOLL=1", "b__VOLL=2", "", ""]
    assert references("a__VOLL=2") == ["a__VOLL=2", "", "a__VOLL=2", "a__VOLL=2"]
    with pytest.raises(InputError, match=r"reference: 'c' is not a scenario\. Give one of a, b"):
        references("c")


@pytest.mark.thorough
def test_a_study_with_a_reference_names_the_edits_that_differ(tmp_path):
    tiny_case(tmp_path / "case")
    unsafe = {"settings": {"planning_reserve_mode": 1, "planning_reserve_margin": 1}}
    scenarios = {"no_wind": {"edits": [NO_WIND]}, "base": None, "unsafe": unsafe}
    gtep(
        "study",
        write_study(tmp_path / "s.yaml", case="case", scenarios=scenarios, reference="base"),
        status=1,
    )
    folder = tmp_path / "results/comparison"
    assert list(pd.read_csv(folder / "build_differences.csv")["difference_built_mw"]) == approx([-120])
    (row,) = pd.read_parquet(folder / "input_differences.parquet").itertuples(index=False)
    assert row == ("no_wind", "base", "edits", "gendata_candidate", "", "{where: {Type: WindOn}, drop: 1}")
