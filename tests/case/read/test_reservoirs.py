"""A dam is not taken for pumped storage in silence."""

import pytest

import gtep
from tests.cases import POLICIES_OFF, generator, make_tables, store


@pytest.mark.parametrize(
    ("technology", "rate", "is_questioned"),
    [
        ("Hydro reservoir", None, True),
        ("Lake", None, True),
        ("Lake", 0, False),
        ("Lake", 1, False),
        ("Pumped hydro", None, False),
    ],
)
def test_inflow_without_a_charging_rate_is_questioned(technology, rate, is_questioned):
    units = [store("A", 100, 5000, rate=(None, 1), Name="dry", Type="Hydro")]
    units.append(store("A", 100, 5000, rate=(rate, 1), Name="dam", Type=technology))
    tables = make_tables(
        {"A": 100}, [generator("A", 200, 50)], storage=units, inflow_mw={"dam": 9}, weights=[365]
    )
    warnings = gtep.from_tables(tables, **POLICIES_OFF, external_rep_day=1).check()
    assert len(warnings) == is_questioned
    assert all("row 1, column Charging Rate: there is no value, so 'dam'" in text for text in warnings)
