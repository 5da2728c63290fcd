"""Each generator follows the series that was meant for it."""

import numpy as np
import pandas as pd
import pytest

import gtep
from gtep.case.vocabulary.technologies import family
from gtep.periods.signals import measure_signals
from tests import commands
from tests.case.folders import AVAILABILITY, LOAD
from tests.cases import POLICIES_OFF, generator, make_tables, write_case
from tests.commands import TINY_OBJECTIVE, tiny_tables, write_study

HOUR = np.arange(48)
WIND = (0.45 + 0.35 * np.sin(HOUR / 5)).round(3)
SUN = np.cos((HOUR - 12) * np.pi / 12).clip(0).round(3)


def model(types, availability=None, regional=None, **settings):
    units = [generator("A", 100, 30, Type=kind, Name=f"Unit {'ABCDE'[n]}") for n, kind in enumerate(types)]
    tables = make_tables({"A": np.full(48, 100)}, units, availability=availability, weights=[100, 265])
    times = tables[LOAD].drop(columns=["A", "NI"])
    if availability == {}:
        tables[AVAILABILITY] = times
    for name, values in (regional or {}).items():
        tables[f"{name}_timeseries_regional"] = times[: len(values)].assign(A=values)
    return gtep.from_tables(tables, **POLICIES_OFF, external_rep_day=1, **settings)


def available(found):
    return found.case.availability(found.case.generators).tolist()


@pytest.mark.parametrize(
    ("name", "types"),
    [
        ("wind", ["Wind", "onshore_wind", "OnshoreWind", "WindOn", "Wind farm 2"]),
        ("offshore wind", ["Offshore Wind", "offwind-ac", "WindOff", "wind_offshore"]),
        ("solar", ["Solar", "PV", "solar-pv", "Utility PV", "Photovoltaic"]),
        ("combined cycle", ["CCGT", "Gas CC", "Natural gas combined-cycle"]),
        ("nuclear", ["NuC"]),
        ("with carbon capture", ["NGCC_CCS", "Coal + CCS"]),
        (None, ["Solar thermal", "CSP", "Solar + storage", "Wind-diesel", "Hydrogen", "Windsor", "Boiler"]),
    ],
)
def test_a_type_is_known_by_its_words(name, types):
    assert [getattr(family(kind), "name", None) for kind in types] == [name] * len(types)


def test_the_usual_words_for_wind_and_solar_follow_the_regional_series():
    found = model(["Wind", "Solar", "PV", "Gas"], regional={"wind": WIND, "solar": SUN})
    assert available(found) == [list(WIND), list(SUN), list(SUN), [1] * 48]
    assert found.case.generators["technology"].tolist() == ["Wind", "Solar", "PV", "Gas"]
    assert found.check() == []
    net_load_mw = measure_signals(found.case).system_net_load_mw.ravel()
    assert net_load_mw == pytest.approx(100 - 100 * (WIND + 2 * SUN))


def test_a_column_may_serve_a_whole_type():
    found = model(["Wind", "Wind", "Wind"], {"wind": WIND, "Unit B": WIND / 2})
    assert available(found) == [list(WIND), list(WIND / 2), list(WIND)]


def test_a_misspelt_name_is_noticed_though_the_zones_series_would_serve():
    (warning,) = model(["Gas", "Wind"], {"G1": 0.9, "Unit Bb": WIND / 2}, {"wind": WIND}).check()
    assert "'Unit Bb' is no generator, and was not used. Is it 'Unit B'?" in warning


@pytest.mark.parametrize("formulation", ["corrected", "hope"])
def test_regional_series_serve_the_units_with_no_column_but_not_in_hopes_formulation(formulation):
    found = model(
        ["Wind", "WindOn", "SolarPV"], {"G1": 0.5}, {"wind": WIND, "solar": SUN}, formulation=formulation
    )
    hours = found.solve().tables["generator_hours"]
    expected = [[0.5] * 48, WIND, SUN] if formulation == "corrected" else [[0.5] * 48, [1] * 48, [1] * 48]
    assert hours["available_mw"].to_numpy().reshape(3, 48) == pytest.approx(100 * np.array(expected))


def test_the_workflow_keeps_the_two_formulations_profiles_apart(tmp_path):
    tables = tiny_tables()
    tables["wind_timeseries_regional"] = tables[AVAILABILITY].rename(columns={"G2": "South"})
    tables[AVAILABILITY] = tables[AVAILABILITY].drop(columns="G2").assign(Gas=1)
    write_case(tmp_path / "case", tables, POLICIES_OFF)
    study = write_study(tmp_path / "study.yaml", case="case", sweep={"formulation": ["corrected", "hope"]})
    commands.gtep("study", study, "--out", tmp_path / "out")
    objectives = pd.read_csv(tmp_path / "out" / "comparison" / "scenarios.csv")["objective"].tolist()
    # With its AF of 1, half as much wind fills the line.
    assert objectives == pytest.approx([TINY_OBJECTIVE, TINY_OBJECTIVE - 60 * 500])


def test_a_table_with_no_units_column_still_asks_for_each_units_af():
    found = model(["WindOn"], {}, {"wind": WIND})
    assert available(found) == [[1] * 48]
    assert "no hourly profile" in found.check()[0]


def test_a_regional_series_that_does_not_fit_beside_unit_series_is_only_a_warning():
    found = model(["Gas", "WindOn"], {"G1": 0.9}, {"wind": WIND[:24]})
    assert available(found)[1] == [1] * 48
    assert "the series has 24 hours" in "".join(found.check())


@pytest.mark.parametrize(
    ("types", "columns", "words"),
    [
        (
            ["Gas", "Geothermal", "WindOn", "SolarPV"],
            {"G2": WIND, "G3": SUN},
            ["G2 (Geothermal) has a wind shape", "G3 (WindOn) has a solar shape", "1 row had been added"],
        ),
        (["Wind", "PV", "Gas"], {"G2": WIND, "G3": SUN}, ["G3 (Gas) has a solar", "1 row had been removed"]),
        (["Wind", "Wind", "PV"], {"G1": WIND, "G2": SUN}, ["G2 (Wind) has a solar shape", "G3 (PV)"]),
    ],
)
def test_numbering_that_has_slid_is_named_as_the_cause(types, columns, words):
    (warning,) = model(types, columns).check()
    assert all(part in warning for part in [*words, "Names"])


def test_columns_that_vary_for_other_reasons_or_go_by_name_raise_no_alarm():
    assert model(["Gas", "Hydro", "Wind"], {"G1": WIND, "G2": SUN, "G3": WIND / 2}).check() == []
    assert model(["Gas", "Wind"], {"Unit A": SUN, "Unit B": WIND}).check() == []
