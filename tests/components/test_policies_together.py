"""Credits, standards and limits at once: known objectives, the naive model, and every later stage."""

import pandas as pd
import pytest
from pytest import approx

import gtep
from gtep.case.read.settings_files import parse_assignments
from tests.cases import operated_tables, random_tables
from tests.components.policies import with_random_policies
from tests.model.pathways import random_pathway
from tests.reference.horizon import present_value
from tests.reference.model import optimum

thorough = pytest.mark.thorough


@pytest.mark.parametrize(
    ("row", "method"),
    [
        pytest.param(
            row, method, marks=[] if (row, method) in ((0, "direct"), (2, "decompose")) else thorough
        )
        for row in range(5)
        for method in ("direct", "decompose")
    ],
)
def test_a_planning_case_has_its_known_objective(shared_case, row, method):
    folder = shared_case("planning")
    expected = pd.read_csv(folder / "expected_objective.csv").query("case.str.endswith('policies')").iloc[row]
    changes = parse_assignments(expected["settings"].split()) | {"gap": 1e-7, "method": method}
    summary = gtep.load(folder / expected["case"], **changes).solve(cores=1).summary
    assert summary["objective"] == approx(expected["objective"], rel=1e-4 if "foresight" in changes else 1e-6)
    assert summary["audit"]["passed"]


@pytest.mark.parametrize(("draw", "seed"), [(random_tables, 0), (operated_tables, 21), (random_tables, 16)])
@pytest.mark.sampled(every=3)
def test_a_random_case_agrees_with_the_reference(draw, seed):
    tables, settings = draw(seed)
    tables = with_random_policies(tables, seed)
    summary = gtep.from_tables(tables, **settings, gap=1e-8).solve(cores=1).summary
    assert summary["objective"] == approx(optimum(tables, settings), rel=1e-6)
    assert summary["audit"]["passed"]


@pytest.mark.parametrize(
    ("seed", "method"), [(4, "decompose"), (21, "direct"), (23, "decompose"), (14, "direct")]
)
@pytest.mark.sampled(every=2)
def test_a_random_pathway_agrees_with_the_reference(seed, method):
    tables, settings = random_pathway(seed)
    tables, settings = with_random_policies(tables, seed), settings | {"PT_RPS": 200}
    summary = gtep.from_tables(tables, **settings, gap=1e-8, method=method).solve(cores=1).summary
    assert summary["objective"] == approx(present_value(tables, settings), rel=1e-6)
    assert summary["audit"]["passed"]
