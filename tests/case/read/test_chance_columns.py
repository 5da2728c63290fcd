"""A case in HOPE's terms that carries columns which are named like gtep's own."""

import pytest

from gtep.case.load import case_from_tables, read_case
from gtep.case.read.settings_files import make_settings
from gtep.case.validate import require_valid
from gtep.errors import InputError
from tests.cases import POLICIES_OFF, generator, make_tables, store, write_case

SETTINGS = make_settings(POLICIES_OFF)


def warnings_with(**columns):
    tables = make_tables(
        {"A": 9}, [generator("A", 10, 10)], storage=[store("A", 1, 4, invest=5e4, **columns)]
    )
    warnings = require_valid(case_from_tables(tables), SETTINGS)
    return [text for text in warnings if text.startswith("storagedata")]


@pytest.mark.parametrize(
    "header", ["Energy cost ($/kWh)", "Self discharge (%/cycle)", "Overnight cost (EUR/kW)"]
)
def test_a_unit_that_does_not_fit_is_a_warning_unless_the_table_uses_extensions(header):
    (warning,) = warnings_with(**{header: 3})
    assert f"this is not used: the unit of {header!r}" in warning
    with pytest.raises(InputError, match="cannot be converted"):
        warnings_with(**{header: 3, "Charge cost ($/MW/yr)": 1e4})


def test_a_duration_is_not_taken_for_a_slip():
    assert warnings_with(**{"Duration (h)": 4}) == []
    assert "Rename that" in warnings_with(**{"Min duraton (h)": 4})[0]


def test_an_idle_column_does_not_decide_the_decimal_mark(tmp_path):
    write_case(tmp_path, make_tables({"A": 9}, [generator("A", 10, 10)]), POLICIES_OFF)
    next(tmp_path.rglob("gendata.csv")).write_text(
        "Zone;Type;Pmax (MW);Cost ($/MWh);First year;Retirement year\nA;Coal;10,125;20,5;1975.06;2030.12\n"
    )
    units = read_case(tmp_path).generators
    assert (units["capacity_mw"].item(), units["cost_per_mwh"].item()) == (10.125, 20.5)
