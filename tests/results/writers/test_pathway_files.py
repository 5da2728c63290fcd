"""HOPE's files for a later year of a pathway."""

import pandas as pd
import pytest

import gtep
from gtep.results.writers.hope_csv import write_hope_csv
from tests.cases import generator, line, make_tables
from tests.horizons import SETTINGS


def test_a_line_keeps_its_capacity_after_the_year_in_which_it_was_built(tmp_path):
    tables = make_tables(
        {"A": 0, "B": 50}, [generator("A", 100, 10)], lines=[line("A", "B", 80, 40, invest=9)]
    )
    tables["planning_years"] = pd.DataFrame({"Year": [2030, 2032]})
    results = gtep.from_tables(tables, **SETTINGS).solve(cores=1)
    write_hope_csv(gtep.operating_year(results, 2032).tables, tmp_path)
    assert pd.read_csv(tmp_path / "line.csv")["Capacity (MW)"].item() == pytest.approx(50)
