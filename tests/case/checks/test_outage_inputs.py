"""The inputs of sampled outages: their settings, the units of each row, and mistakes."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gtep.case.load import case_from_tables
from gtep.case.operating_years.make_horizon import make_horizon
from gtep.case.outage_units import outage_units
from gtep.case.read.settings_files import make_settings
from gtep.case.validate import check_folder
from gtep.errors import InputError
from tests.cases import POLICIES_OFF, generator, line, make_tables, store, write_case
from tests.model.solving import paper_problem

RATES, SIZE, MTTR = "outage_rate_timeseries", "Unit size (MW)", "MTTR (h)"


def fleet(**rates):
    units = [
        generator("A", 300, 30, Name="Old", FOR=0.1, Units=3, **{MTTR: 20}),
        generator("A", 250, 30, Name="Mixed", FOR=0.05, **{SIZE: 100}),
        generator("A", 80, 30, Name="Whole", FOR=0.05),
        generator("A", 50, 0, Name="Wind", Type="WindOn", FOR=0.02),
        generator("A", 900, 30, invest=6e4, Name="Stepped", FOR=0.05, **{"Build step (MW)": 75}),
        generator("A", 900, 30, invest=6e4, Name="New", Type="NGCC", FOR=0.05),
    ]
    tables = make_tables(
        {"A": 400, "B": 50},
        units,
        storage=[store("A", 40, 160, FOR=0.02, Units=2)],
        lines=[line("A", "B", 60, 60, Name="Tie", FOR=0.01)],
        availability={"G4": np.linspace(0, 1, 24)},
    )
    time = tables["load_timeseries_regional"][["Month", "Day", "Hours"]]
    return tables | ({RATES: time.assign(**rates)} if rates else {})


def checked(folder, tables, **settings):
    return check_folder(write_case(folder, tables, POLICIES_OFF | {"outages": "sampled"} | settings))


def test_each_row_has_its_units_and_its_hourly_rate_as_before_aggregation():
    case, settings = (
        case_from_tables(fleet(ngct=0.2, Old=0.3, Tie=0.1)),
        make_settings({"resource_aggregation": 1}),
    )
    merged = make_horizon(case, settings).years[0].fleet
    units = outage_units(merged.unmerged, "generators")
    assert len(merged.case.generators) == 4
    assert units.size_mw.tolist() == [100, 100, 80, 50, 75, 500]
    assert units.repair_hours.tolist() == [20, 48, 48, 48, 48, 48]
    assert units.is_sampled.tolist() == [True, True, True, False, True, True]
    assert [case.outage_rates.iloc[0, at] if at >= 0 else None for at in units.rate_column] == [
        0.3,
        0.2,
        0.2,
        None,
        0.2,
        None,
    ]
    whole, rest_mw = units.split(np.array([300, 250, 30, 50, 150 - 1e-9, 620]))
    assert (whole.tolist(), rest_mw) == ([3, 2, 0, 1, 2, 1], approx([0, 50, 30, 0, 0, 120]))
    assert outage_units(case, "storage").size_mw.tolist() == [20]
    assert case.outage_rates.columns[outage_units(case, "lines").rate_column].tolist() == ["Tie"]


def test_the_inputs_change_neither_the_model_nor_which_units_are_merged():
    plain = {
        name: table.drop(columns=[MTTR, "Units", SIZE], errors="ignore") for name, table in fleet().items()
    }
    plain |= {name: plain[name].drop(columns="FOR") for name in ("storagedata", "linedata")}
    found = paper_problem(fleet(NGCT=0.5), resource_aggregation=1, outages="sampled")[0]
    expected = paper_problem(plain, resource_aggregation=1)[0]
    assert (found.matrix != expected.matrix).nnz == 0
    assert np.array_equal(found.upper, expected.upper) and np.array_equal(found.cost, expected.cost)


def test_each_weather_year_has_its_own_rates():
    time = pd.DataFrame({"Timestamp": pd.date_range("2018-01-01", periods=2 * 8760, freq="h")})
    tables = {name: table for name, table in fleet().items() if "timeseries" not in name} | {
        "load_timeseries_regional": time.assign(A=1, B=1),
        RATES: time.assign(NGCT=np.repeat([0.1, 0.3], 8760)),
        "futures": pd.DataFrame({"Name": ["cold", "mild"], "Probability": 0.5, "Weather year": [2019, 2018]}),
    }
    years = make_horizon(case_from_tables(tables), make_settings({})).years
    assert [own.fleet.unmerged.outage_rates["NGCT"].unique().tolist() for own in years] == [[0.3], [0.1]]


def test_check_says_which_sizes_it_takes(tmp_path):
    report = checked(tmp_path, fleet())
    assert report.ok and len(report.warnings) == 1  # That one day is no whole year
    assert "from its Build step: Stepped 75 MW; a new unit takes its size from its Type: New 500 MW" in str(
        report
    )


@pytest.mark.parametrize(
    ("table", "cells", "severity", "message"),
    [
        (
            "gendata",
            {MTTR: 0.5},
            "error",
            "row 2, column MTTR (h): 0.5 is out of range: it must be 1 or more",
        ),
        (
            "gendata",
            {"FOR": 0.96},
            "error",
            "row 2, column FOR: a rate of 0.96 cannot be reached with repairs that take 20 h",
        ),
        ("linedata", {"FOR": 0.75, MTTR: 2}, "error", "Lower the rate, or give an MTTR (h) of 3 or more"),
        (
            RATES,
            {"NGCT": 0.96},
            "error",
            "row 2, column NGCT: a rate of 0.96 cannot be reached with repairs that take 20 h",
        ),
        (RATES, {"NGCT": 5}, "error", "row 2, column NGCT: 5 is too large for a share"),
        (
            RATES,
            {"NGTC": 0.1},
            "error",
            "'NGTC' is not the Name or Type of a generator, storage unit or line",
        ),
        ("storagedata", {SIZE: 10}, "error", "row 2, column Unit size (MW): the row also gives its Units"),
        ("storagedata", {"Units": 2.5}, "error", "this is not a whole number"),
        ("gendata_candidate", {SIZE: 0.001}, "error", "more than 10,000 units"),
        (
            "gendata",
            {"Pmax (MW)": 5000, "Units": ""},
            "warning",
            "'Old' would fail as a single unit of 5,000 MW",
        ),
        (RATES, {"WindOn": 0.1}, "warning", "wind and solar are derated"),
        ("storagedata", {"FOR": 0}, "warning", "column Units: no row here has a FOR above 0"),
        ("linedata", {"Units": 2}, "warning", "a line fails as a whole"),
        ("gendata_candidate", {"Outage duration (h)": 30}, "warning", "looks like MTTR (h)"),
    ],
)
@pytest.mark.sampled(every=3)
def test_a_mistake_is_named_once_and_only_if_outages_are_sampled(tmp_path, table, cells, severity, message):
    tables = {
        name: own.astype(object) for name, own in fleet(NGCT=0.1).items() if name == table or name != RATES
    }
    for header, cell in cells.items():
        rows = tables[table].index if table == RATES and header != "NGCT" else 0
        tables[table].loc[rows, header] = cell

    def found(report):
        return [one for one in report.errors + report.warnings if one.file == f"{table}.csv"]

    (problem,) = found(checked(tmp_path, tables))
    assert problem.severity == severity and message in str(problem)
    assert found(checked(tmp_path, tables, outages="derated")) == []


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"reliability_target": 0.1}, "Give a number and its unit"),
        ({"reliability_target": "0,1 days"}, "Give a number and its unit"),
        ({"reliability_target": "1 day in 0 years"}, "Give a number and its unit"),
        ({"reliability_target": "0 MWh"}, "It must be above 0"),
        ({"reliability_target": "400 days"}, "below 366 days"),
        ({"reliability_target [dry]": "3 hours"}, "tagged by year only"),
        ({"outage_samples": 10**7}, "less than or equal to 1000000"),
    ],
)
def test_a_setting_that_cannot_be_used_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        make_settings(settings)


def test_a_target_implies_sampling_and_may_change_by_year():
    tagged = {"reliability_target [2035]": "1 day in 10 years", "Reliability Target [2045]": "0.3 days/yr"}
    settings = make_settings(tagged | {"reliability_target [2055]": "1,500 mwh"})
    targets = [settings.reliability_target_in(year, 2030) for year in range(2030, 2065, 5)]
    assert list(map(str, targets)) == [
        "None",
        "0.1 days",
        "0.2 days",
        "0.3 days",
        "0.3 days",
        "1500 MWh",
        "1500 MWh",
    ]
    assert settings.outages == "sampled" and make_settings(settings.model_dump(mode="json")) == settings


def test_settings_that_the_case_cannot_serve_are_questioned(tmp_path):
    days = fleet() | {"rep_period_weights": pd.DataFrame({"Time Period": [1], "Weight": [365]})}
    (error,) = checked(tmp_path, days, external_rep_day=1).errors
    assert "the case has only representative days" in error.message
    (error,) = checked(tmp_path, fleet(), **{"reliability_target [2040]": "3 hours"}).errors
    assert "the case has no planning_years table" in error.message
    assert "outage_samples: not used" in str(checked(tmp_path, fleet(), outages="derated", outage_samples=9))
