"""DC power flow: on paper, and its loops and big-M on random networks."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from pytest import approx

from gtep.case.load import case_from_tables
from gtep.case.read.settings_files import make_settings
from gtep.case.validate import require_valid
from gtep.components.lines.network import Network
from gtep.model.build import build_model
from gtep.model.vintages import SharesInService
from gtep.periods.periods import full_year
from gtep.results.audit.rules import audit
from tests.cases import POLICIES_OFF, generator, line, make_tables
from tests.model.solving import paper_problem, solve_program, solve_tables
from tests.results.runs import results_of

DC = {"power_flow": "dc"}
BINARY_DC = DC | {"inv_dcs_bin": 1}
UNITS = [generator("A", 300, 10), generator("C", 300, 50)]


def triangle(via_b=0.1, **more_load_mw):
    lines = [
        line("A", "C", 60, 60, X=0.1),
        line("B", "A", 100, 100, X=via_b),
        line("B", "C", 100, 100, X=0.1),
    ]
    return make_tables({"A": 0, "B": 0, "C": 150} | more_load_mw, UNITS, lines=lines)


def cost_with_imports(mw, load_mw=150):
    return 24 * (10 * mw + 50 * (load_mw - mw))


def test_the_short_line_of_a_triangle_fills_first():
    solved = solve_tables(triangle(), **DC)
    assert solved.cost == approx(cost_with_imports(90))
    assert solved.price_per_mwh[:, 0] == approx([10, 30, 50])
    assert solve_tables(triangle()).cost == approx(cost_with_imports(150))


def test_a_line_without_a_reactance_is_controllable():
    assert solve_tables(triangle(via_b=np.nan), **DC).cost == approx(cost_with_imports(150))


@pytest.mark.parametrize("method", ["direct", "decompose"])
@pytest.mark.parametrize("invest", [None, 7])
@pytest.mark.parametrize(("capacitor", "direct_mw"), [(-0.05, 50), (-0.2, -100)])
def test_a_series_capacitor_draws_flow_to_its_line(capacitor, direct_mw, invest, method):
    """Two routes share 100 MW inversely to their reactances. The short line alone cannot carry it all."""
    lines = [line("A", "C", 60, 500, X=0.1), line("A", "B", 500, 500, X=0.15)]
    lines.append(line("B", "C", 500, 500, X=capacitor, invest=invest))
    tables = make_tables({"A": 0, "B": 0, "C": 100}, UNITS, lines=lines)
    require_valid(case_from_tables(tables), make_settings(POLICIES_OFF | BINARY_DC))
    results = results_of(tables, inv_dcs_bin=1, method=method, **DC)
    flow_mw = results.tables["lines"]["net_flow_mwh"] / 24
    assert flow_mw.tolist() == approx([direct_mw, 100 - direct_mw, 100 - direct_mw], abs=1e-3)
    assert results.summary["audit"]["passed"]


def test_the_audit_checks_a_network_whose_susceptances_cancel():
    """A choice among many candidates may come to that, and then the two lines carry nothing between them."""
    results = results_of(
        parallel(100, -0.1), SharesInService(np.ones(2), np.ones(2), np.ones(0)), **BINARY_DC
    )
    assert results.summary["objective"] == approx(cost_with_imports(0, 300) + 7)
    assert results.summary["audit"]["passed"]
    tables = results.tables | {
        "line_hours": results.tables["line_hours"].assign(flow_mw=np.repeat([9, 0], 24))
    }
    assert "DC power flow" in set(audit(tables, results.summary).query("not passed")["check"])


def test_an_island_is_served_apart():
    assert solve_tables(triangle(D=1), VOLL=1000, **DC).cost == approx(cost_with_imports(90) + 24_000)


def parallel(rating_mw, reactance, **columns):
    lines = [
        line("A", "C", 100, 100, X=0.1),
        line("C", "A", rating_mw, rating_mw, X=reactance, invest=7, **columns),
    ]
    return make_tables({"A": 0, "C": 300}, UNITS, lines=lines)


@pytest.mark.parametrize(
    ("tables", "binary", "imported_mw", "invested"),
    [
        (parallel(100, 0.2), 1, 150, 7),
        (parallel(20, 0.1), 1, 100, 0),  # Built, it would hold both lines to 20 MW.
        (parallel(20, 0.1, **{"Build step (MW)": 20}), 1, 100, 0),
        (parallel(20, 0.1, **{"Build step (MW)": 10}), 1, 120, 7),
        (parallel(20, 0.1), 0, 120, 7),
    ],
)
def test_only_an_all_or_nothing_candidate_obeys(tables, binary, imported_mw, invested):
    summary = results_of(tables, inv_dcs_bin=binary, **DC).summary
    assert summary["objective"] == approx(cost_with_imports(imported_mw, 300) + invested, rel=1e-9)
    assert summary["audit"]["passed"]


def given_plan(tables, settings, line_shares):
    case = case_from_tables(tables)
    plan = SharesInService(np.ones(len(case.generators)), np.array(line_shares, float), np.ones(0))
    return solve_program(build_model(case, full_year(), settings, plan), settings)


@pytest.mark.parametrize(
    ("shares", "imported_mw"), [((1, 1), 40), ((1, 0.5), 110), ((1, 0), 100), ((0, 1), 20)]
)
def test_a_given_plan_obeys_with_its_whole_lines(shares, imported_mw):
    tables = parallel(20, 0.1)
    solved = given_plan(tables, paper_problem(tables, inv_dcs_bin=1, **DC)[1], shares)
    assert solved.cost == approx(cost_with_imports(imported_mw, 300) + 7 * shares[1], rel=1e-9)


@pytest.mark.parametrize(("seed", "negative"), [(0, 0), (2, 0), (3, 0), (5, 0), (1, 2), (4, 3)])
def test_the_big_m_never_cuts_off_a_plan_and_lets_no_built_line_off(seed, negative):
    rng, zones = np.random.default_rng(seed), list("ABCDEF")
    pairs, existing = rng.permutation(list(combinations(zones, 2)))[:10].tolist(), seed
    lines = [
        line(*ends, *rng.uniform(20, 90, 2), X=10 ** rng.uniform(-2, 0), invest=None if n < existing else 1)
        for n, ends in enumerate(pairs)
    ]
    for compensated in lines[::3][:negative]:
        compensated["X"] *= -1
    units = [generator(zone, 400, cost) for zone, cost in zip(zones, rng.uniform(0, 90, 6), strict=True)]
    tables = make_tables({zone: rng.uniform(0, 200, 24) for zone in zones}, units, lines=lines)
    program, settings = paper_problem(tables, inv_dcs_bin=1, **DC)
    for _ in range(4):
        shares = (rng.random(10) < 0.55) | (np.arange(10) < existing)
        lower, upper = program.lower.copy(), program.upper.copy()
        for bound in (lower, upper):
            program.variables["line_in_service"].of(bound)[:] = shares
        held = replace(program, lower=lower, upper=upper, is_integer=program.is_integer & False)
        assert solve_program(held, settings).cost == approx(given_plan(tables, settings, shares).cost)


def test_the_loops_of_a_grid_are_its_squares():
    zone = np.arange(64).reshape(8, 8)
    ends = np.concatenate(
        [np.stack([grid[:-1].ravel(), grid[1:].ravel()], axis=1) for grid in (zone, zone.T)]
    )
    ends = np.random.default_rng(0).permutation(ends)
    loops = Network(64, np.arange(len(ends)), ends).loops
    assert len({frozenset(line for line, _ in loop) for loop in loops}) == 49
    for loop in loops:
        passed = np.array([ends[line][::sign] for line, sign in loop])
        assert len(loop) == 4 and sorted(passed[:, 0]) == sorted(passed[:, 1])
