"""Years in which nothing fails, so that their shortfalls can be worked out on paper."""

import numpy as np
import pandas as pd
import pytest

from gtep.errors import InputError
from gtep.outages.elcc import elcc_table
from gtep.outages.firm import firm_mw_to_target
from gtep.outages.risk import risk_tables
from gtep.outages.sample import sample
from tests.cases import flexible_load, line, make_tables, store
from tests.outages.systems import plant, sampled, system_of, with_firm_mw


def hours(*first, then, count=24):
    return np.array([*first, *[then] * (count - len(first))], float)


def tables_of(case, built=None, **settings):
    return risk_tables([sample(system_of(case, built, **settings), count=2)])


def unserved(case, built=None, **settings):
    risk = tables_of(case, built, **settings)["outage_risk"].set_index("zone")
    assert not risk.filter(like="_se").to_numpy().any()
    return pytest.approx(risk["eue_mwh"].to_dict())


def by_hour(case, **settings):
    table = tables_of(case, **settings)["outage_risk_by_hour"]
    return pytest.approx(table[table["eue_mwh"] > 0].set_index("hour")["eue_mwh"].to_dict())


def test_storage_behind_a_congested_line_gives_and_takes_only_what_the_line_carries():
    # The line carries 20 MW of the 30 that A lacks, so 50 MWh last for two and a half hours. In hours 4 and 5
    # only 5 MW get back, and store 8 MWh, of which half is delivered.
    case = make_tables(
        {"A": hours(130, 130, 130, 0, 0, 130, then=100), "B": 10},
        [plant("A", 100), plant("B", 10)],
        storage=[store("B", 100, 100, efficiency=(0.8, 0.5))],
        lines=[line("A", "B", 5, 20)],
    )
    assert by_hour(case) == {1: 10, 2: 10, 3: 20, 6: 26}


def test_a_store_charges_on_one_side_of_a_full_line_while_the_other_side_is_short():
    case = make_tables(
        {"A": hours(130, 130, 130, then=100), "B": hours(50, 0, 50, then=50)},
        [plant("A", 100), plant("B", 50)],
        storage=[store("B", 40, 10)],
        lines=[line("A", "B", 10, 10)],
    )
    assert by_hour(case) == {1: 20, 2: 20, 3: 20}


def test_the_longest_duration_goes_first_which_keeps_power_for_later():
    # Had the short store helped in hour 1, it could not give its 10 MW in hour 2.
    case = make_tables(
        {"A": hours(110, 120, 120, then=100)},
        [plant("A", 100)],
        storage=[store("A", 10, 10), store("A", 10, 40)],
    )
    assert by_hour(case) == {3: 10}


def test_storage_never_charges_from_storage():
    # The short store is empty after hour 1. Hours 2 and 3 have no surplus, though the long store has plenty.
    case = make_tables(
        {"A": hours(120, 100, 100, 120, then=100)},
        [plant("A", 100)],
        storage=[store("A", 10, 10), store("A", 10, 400)],
    )
    assert by_hour(case) == {4: 10}


def test_a_reservoir_takes_its_inflow_and_spills_what_it_cannot_hold():
    case = make_tables(
        {"A": hours(50, 50, 130, 130, 130, then=50)},
        [plant("A", 100)],
        storage=[store("A", 30, 40, rate=(0, 1), efficiency=(1, 0.9), Name="Lake")],
        inflow_mw={"Lake": hours(then=10)},
    )
    assert by_hour(case) == {4: 30 - (36 + 9 - 30 + 9), 5: 30 - 9}


@pytest.mark.parametrize(("spare_mw", "kept_mwh"), [(0, 100 * 0.99**49), (5, 99)])
def test_self_discharge_is_made_up_only_from_surplus(spare_mw, kept_mwh):
    load_mw = hours(*[100 - spare_mw] * 48, 300, then=0, count=72)
    case = make_tables(
        {"A": load_mw}, [plant("A", 100)], storage=[store("A", 200, 100, **{"Self discharge": 0.01})]
    )
    assert by_hour(case) == {1: 200 - kept_mwh}


def test_demand_response_defers_after_storage_and_pays_back_from_surplus():
    # The store gives hour 1 alone, and 15 MWh may be deferred. Hour 4 pays back 10 MW, which clear 5 MWh.
    case = make_tables(
        {"A": hours(110, 115, 115, 80, 115, then=100)},
        [plant("A", 100)],
        storage=[store("A", 10, 10, rate=(0, 1))],
        flexible=[flexible_load("A", 20, 1, Shift_Efficiency=0.5, Max_Defer_Hours=1.5)],
        flexible_share=0.5,
    )
    assert by_hour(case, flexible_demand=1) == {2: 5, 3: 10, 5: 10}
    assert by_hour(case) == {2: 15, 3: 15, 5: 15}


def test_a_zone_serves_itself_first_and_the_rest_is_shared_by_load():
    def case(spare_mw):
        generators = [plant("A", 100 + spare_mw), plant("B", 270), plant("C", 70)]
        lines = [line("A", "B", 99, 99), line("A", "C", 99, 99)]
        return make_tables({"A": 100, "B": 300, "C": 100}, generators, lines=lines)

    assert unserved(case(40)) == {"system": 24 * 20, "A": 0, "B": 24 * 15, "C": 24 * 5}
    assert unserved(case(10)) == {"system": 24 * 50, "A": 0, "B": 24 * 30, "C": 24 * 20}


def test_every_kind_of_supply_and_load_counts():
    generators = [
        plant("A", 100, AF=0.5),
        plant("A", 100, 0.2, Type="WindOn", Name="Wind"),
        plant("A", 500, 1.0),
        plant("A", 40, Name="Old", Flag_RET=1),
        plant("A", 80, invest=1, Name="New"),
    ]
    case = make_tables({"A": 200}, generators, availability={"Wind": 0.25}, net_import_mw=7)
    case["markets"] = pd.DataFrame(
        [{"Name": "M", "Zone": "A", "Import limit (MW)": 99, "Price ($/MWh)": 5, "Firm (MW)": 11}]
    )
    case["loads"] = pd.DataFrame([{"Name": "Data", "Zone": "A", "Load (MW)": 30}])
    short_mw = 200 + 30 - 50 - 20 - 10 - 40 - 7 - 11
    assert unserved(case, {"Old": 0.25, "New": 0.5}) == {"system": 24 * short_mw, "A": 24 * short_mw}


def test_days_hours_and_events_are_counted_apart():
    load_mw = np.full(72, 100 + 5e-7)
    load_mw[[3, 5, 22, 23, 24]] = [102, 150, 104, 120, 104]
    tables = tables_of(make_tables({"A": load_mw}, [plant("A", 100)]))
    risk = tables["outage_risk"].iloc[0]
    assert risk[["lole_days", "lolh", "events"]].tolist() == [2, 5, 3]
    assert risk["eue_ppm"] == pytest.approx(1e6 * 80 / load_mw.sum())
    events = tables["outage_events"].query("events > 0").set_index(["measure", "above", "up_to"])["events"]
    assert events["hours"].to_dict() == {(0, 1): 2, (2, 3): 1}
    assert events["peak_mw"].to_dict() == events["mwh"].to_dict() == {(1, 3): 1, (10, 30): 1, (30, 100): 1}


def test_series_of_two_years_give_figures_for_one():
    load_mw = np.full(2 * 8760, 90.0)
    load_mw[[100, 101, 9000]] = 110
    case = make_tables({"A": load_mw}, [plant("A", 100)])
    case["load_timeseries_regional"]["Year"] = np.repeat([2035, 2036], 8760)
    case["load_timeseries_regional"].loc[8760:, ["Month", "Day"]] = (
        case["load_timeseries_regional"].loc[:8759, ["Month", "Day"]].to_numpy()
    )
    risk = tables_of(case)["outage_risk"].iloc[0]
    assert risk[["lole_days", "lolh", "eue_mwh"]].tolist() == pytest.approx([1, 1.5, 15])


def test_representative_periods_are_refused():
    case = make_tables({"A": 100}, [plant("A", 100)], weights=[365])
    with pytest.raises(InputError, match="every hour of a year"):
        system_of(case, external_rep_day=1)


@pytest.mark.parametrize(
    ("metric", "target", "firm_mw"),
    [("eue_mwh", 12, 19), ("lolh", 2.5, 10), ("lolh", 2, 10), ("lole_days", 0.5, 30), ("eue_mwh", 156, -24)],
)
def test_firm_capacity_to_a_target(metric, target, firm_mw):
    year = sampled([system_of(make_tables({"A": hours(130, 120, 110, 100, then=50)}, [plant("A", 100)]))], 3)
    found = firm_mw_to_target(year, metric, target)
    assert found == pytest.approx((firm_mw, 0), abs=1e-3)
    assert with_firm_mw(year, metric, found.value).value <= target + 1e-3


def test_a_target_that_every_load_meets_has_a_finite_margin():
    year = sampled([system_of(make_tables({"A": 60}, [plant("A", 100)]))], 3)
    assert firm_mw_to_target(year, "lole_days", 2).value <= -40


def test_elccs_depend_on_place_shape_and_duration():
    # A lacks 30 MW for six hours, with the line full. Three of those hours have sun.
    case = make_tables(
        {"A": hours(*[150] * 6, then=50), "B": 10},
        [
            plant("A", 100),
            plant("B", 200, Type="Coal"),
            plant("A", 10, invest=1, Name="Near"),
            plant("B", 10, invest=1, Name="Far"),
            plant("A", 99, invest=1, Name="Sun", Type="SolarPV"),
        ],
        storage=[store("A", 10, 20), store("A", 50, 200, invest=1, Name="Longer", efficiency=(1, 0.9))],
        lines=[line("A", "B", 10, 10), line("A", "B", 40, 20, invest=1, Name="Link")],
        availability={"Sun": hours(0.8, 0.8, 0.8, then=0)},
    )
    elcc = elcc_table(sampled([system_of(case)], 3)).set_index("name")
    marginal = {
        "NGCT": 1,
        "Coal": 0,
        "Battery": 2 / 6,
        "Near": 1,
        "Far": 0,
        "Sun": 0.4,
        "Longer": 0.6,
        "Link": 0.5,
    }
    marginal["NGCT"] = 220 / 6 / 100  # Its next unit is larger than the shortfall.
    assert elcc["marginal_share"].to_dict() == pytest.approx(marginal, abs=2e-3)
    # Coal serves B, and fills the line.
    averages = {"NGCT": 1, "Coal": (10 + 10) / 200, "Battery": 2 / 6}
    assert elcc["average_share"].dropna().to_dict() == pytest.approx(averages, abs=2e-3)
