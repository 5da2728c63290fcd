"""Checks that run once for each planning year and future."""

from tests.case.folders import LOAD, drop, put, save, series, warnings_of


def test_a_later_load_in_mw_may_outgrow_the_first_peak(tmp_path, planned):
    planned["zonedata"] = drop(planned["zonedata"], "Demand (MW)")
    planned[LOAD] = series({"North": lambda hour: 500, "Côte Est": lambda hour: 100})
    planned[f"{LOAD} [2035]"] = series({"North": lambda hour: 800, "Côte Est": lambda hour: 100_000})
    (unusual,) = [line for line in warnings_of(save(tmp_path, planned)).splitlines() if "unusual" in line]
    assert "column Côte Est: 1000 times the peak of the zone's first load" in unusual


def test_different_findings_at_one_place_are_each_given_once_with_their_years(tmp_path, planned):
    put(planned["gendata"], 3, "FOM ($/MW/yr)", "20")
    put(planned["gendata"], 3, "FOM ($/MW/yr) [2035]", "30")
    put(planned["gendata"], 3, "FOM ($/MW/yr) [2050]", "9e7")
    low, high = [line for line in warnings_of(save(tmp_path, planned)).splitlines() if "FOM" in line]
    assert "unusually low" in low and "[2030, calm], [2030, high gas], [2035, calm]" in low
    assert "unusually high" in high and "so in [2050, calm], [2050, high gas]." in high
