"""The means by which equations are stated: terms, the hour before, and the formula above each."""

import re
from pathlib import Path

import numpy as np
import pytest

from gtep.case.load import case_from_tables
from gtep.case.read.settings_files import make_settings
from gtep.lp.program import Builder, Term
from gtep.model.context import Context
from gtep.model.formulation import Corrections
from gtep.model.vintages import ONE_YEAR
from gtep.periods.periods import modelled_hours
from gtep.periods.select import select_periods
from tests.cases import generator, make_tables

ROOT = Path(__file__).parents[2]


@pytest.fixture
def model():
    """Two periods of 24 hours."""
    case = case_from_tables(make_tables({"A": np.ones(48)}, [generator("A", 1, 1)], weights=[100, 265]))
    settings = make_settings({"external_rep_day": 1})
    periods = select_periods(case, settings)
    builder = Builder(np.repeat([1, 2], 24), np.ones(48))
    corrections = Corrections.of("corrected")
    return Context(
        builder, modelled_hours(case, periods), periods, settings, corrections, case, ONE_YEAR, None
    )


def row_values(builder, name):
    """The rows of a block, with each column at its own number."""
    program = builder.finish()
    return program.constraints[name].of(program.matrix @ np.arange(len(program.cost)))


def test_the_hour_before_wraps_round_within_each_period(model):
    output = model.builder.variables("output", ["a", "b"], model.hours)
    model.builder.constraints("before", ["a", "b"], model.hours, terms=model.hour_before(1, output))
    hours_before = [23, *range(23), 47, *range(24, 47)]
    assert row_values(model.builder, "before").tolist() == output[:, hours_before].tolist()


def test_a_factor_for_each_asset_applies_to_the_opening_too(model):
    level = model.builder.variables("level", ["a", "b"], model.hours)
    start = model.builder.variables("start", ["b"])
    kept = np.array([[0.5], [0.25]])
    opening = [Term(8, start, labels=np.array([1]), steps=np.array([1]))]  # Only b, in the second period.
    terms = model.hour_before(kept, level, opening)
    model.builder.constraints("before", ["a", "b"], model.hours, terms=terms)
    expected = kept * (level - 1)
    expected[:, [0, 24]] = [[0, 0], [0, 0.25 * 8 * start[0]]]
    assert row_values(model.builder, "before").tolist() == expected.tolist()


def test_what_falls_in_one_row_is_summed_and_named_rows_come_first():
    builder = Builder(np.ones(2), np.ones(2))
    output = builder.variables("output", ["a", "b", "c"], np.arange(2))
    zone = np.array([1, 0, 1])
    builder.constraints("yearly", ["x", "y"], terms=[Term([10, 20], output, zone)], upper=[1, 2])
    builder.constraints("hourly", ["system"], np.arange(2), terms=[Term(1, output)], upper=3)
    program = builder.finish(first=["hourly"])
    assert list(program.constraints) == ["hourly", "yearly"] and program.row_upper.tolist() == [3, 3, 1, 2]
    assert program.matrix.toarray().tolist() == [
        [1, 0, 1, 0, 1, 0],
        [0, 1, 0, 1, 0, 1],
        [0, 0, 10, 20, 0, 0],
        [10, 20, 0, 0, 10, 20],
    ]


def test_every_equation_of_the_manual_stands_in_the_code():
    files = [*(ROOT / "gtep/model").glob("*.py"), *(ROOT / "gtep/components").rglob("*.py")]
    source = "".join(path.read_text("utf-8") for path in files)
    comments = "\n".join(re.findall("# (.+)", source))
    manual = (ROOT / "docs/formulation.md").read_text("utf-8")
    equations = re.findall(r"^\| (?:C\d+ \| )?`[\w*]+` \| [^|]+ \| `([^`]*[=≤≥][^`]*)`", manual, re.MULTILINE)
    assert len(equations) > 30
    assert [equation for equation in equations if equation not in comments] == []
