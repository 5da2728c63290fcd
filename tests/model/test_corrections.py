"""Each of the seven corrections, on a case where it alone matters. Costs are (hope, corrected)."""

import numpy as np
from pytest import approx

from tests.cases import flexible_load, generator, make_tables, store
from tests.model.solving import solve_tables


def costs(tables, day_periods=None, **settings):
    return tuple(
        solve_tables(tables, day_periods, formulation=formulation, **settings).cost
        for formulation in ("hope", "corrected")
    )


def test_1_a_short_store_pays_for_what_it_gives_in_the_first_hour():
    tables = make_tables({"A": 100}, [generator("A", 100, 10)], storage=[store("A", 20, 80)], weights=[365])
    assert costs(tables) == approx((365 * (2400 - 20) * 10, 365 * 2400 * 10))


def test_2_a_long_store_gives_back_no_more_than_it_took_over_the_year():
    # At one flat price there is nothing to gain, unless 240 MWh go in on 65 days and come out on 300.
    units, storage = [generator("A", 200, 10)], [store("A", 10, 240)]
    tables = make_tables({"A": np.full(48, 100)}, units, storage=storage, weights=[65, 300])
    assert costs(tables) == approx(((365 * 2400 - (300 - 65) * 240) * 10, 365 * 2400 * 10))


def test_3_load_deferred_in_the_first_hour_is_paid_back():
    tables = make_tables({"A": 100}, [generator("A", 200, 10)], flexible=[flexible_load("A", 20, 1)])
    assert costs(tables, flexible_demand=1) == approx((2400 * 10 - 20 * (10 - 1), 2400 * 10))


def test_4_net_imports_add_to_supply_on_representative_days():
    units = [generator("A", 200, 10)]
    assert costs(make_tables({"A": 100}, units, net_import_mw=30)) == approx((24 * 70 * 10,) * 2)
    tables = make_tables({"A": 100}, units, net_import_mw=30, weights=[365])
    assert costs(tables) == approx((8760 * 130 * 10, 8760 * 70 * 10))


def test_5_a_retired_unit_does_not_count_toward_the_margin():
    # The margin needs 20 of the idle unit's 50 MW.
    tables = make_tables({"A": 100}, [generator("A", 100, 0), generator("A", 50, 90, FOM=1000, Flag_RET=1)])
    assert costs(tables, planning_reserve_mode=1, planning_reserve_margin=0.2) == approx((0, 20 * 1000))


def test_6_reserve_does_not_count_toward_minimum_output():
    tables = make_tables({"A": 100}, [generator("A", 200, 10), generator("A", 100, 50, Pmin=40)])
    at_minimum = 24 * (60 * 10 + 40 * 50)
    assert costs(tables) == approx((at_minimum, at_minimum))
    assert costs(tables, operation_reserve_mode=1) == approx((24 * 100 * 10, at_minimum))


def test_7_the_margin_covers_the_peak_of_days_that_were_not_chosen():
    units = [generator("A", 100, 0), generator("A", 100, 0, invest=1000)]
    tables = make_tables({"A": np.repeat([100, 130], 24)}, units)
    found = costs(tables, [1, 1], planning_reserve_mode=1, planning_reserve_margin=0.1)
    assert found == approx(((110 - 100) * 1000, (143 - 100) * 1000))
