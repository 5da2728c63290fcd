"""What helps a search over whole projects: tighter bounds, diving, and the choice of method."""

from dataclasses import replace

import numpy as np
import pytest

from gtep.solve.benders.master import Master
from gtep.solve.decomposition import set_up as decomposition
from gtep.solve.decomposition.barrier_then_benders import BarrierThenBenders
from gtep.solve.integers.dive import Relaxed, dive
from gtep.solve.ipm.barrier import Barrier
from gtep.solve.options import DEFAULTS
from gtep.solve.presolve import tighten
from gtep.solve.presolve.reduce import reduce
from gtep.solve.presolve.two_stage import Hours
from gtep.solve.resources import Resources
from gtep.solve.runtime.time_limit import Clock
from tests.cases import generator, line, make_tables
from tests.model.solving import paper_problem
from tests.solve.problems import ROUTES, assert_brackets, decompose, known, options_with


@pytest.mark.parametrize(("line_usd", "whole"), [(1e9, 52_400), (1000, 53_400)])
def test_a_project_far_larger_than_its_zone_is_paid_for_in_full(line_usd, whole):
    """A needs 100 MW of a plant of 5,000. With a line it could also serve B, whose own power is expensive."""
    options = options_with(presolve={"max_tightening_rows": 10})
    expensive_mw = 0 if line_usd > 1e6 else 10
    tables = make_tables(
        {"A": 100, "B": expensive_mw},
        [generator("A", 5000, 1, invest=10), generator("B", 10, 100)],
        lines=[line("A", "B", 1000, 1000, invest=line_usd)],
    )
    program, _ = paper_problem(tables, inv_dcs_bin=1)
    problem, reduction = reduce(program, DEFAULTS.scaling)
    hours, clock = Hours(np.zeros(24, int), np.zeros(24, int)), Clock(None, Resources())
    bounds = [
        Barrier(each, hours, clock, Resources()).solve_fixed(np.full(2, np.nan), 1e-7, np.inf).bound
        * reduction.cost_unit
        for each in (problem, tighten.with_tight_bounds(problem, options.presolve))
    ]
    optimum = whole + 24 * expensive_mw
    assert bounds[0] < min(4000, bounds[1]) and bounds[1] <= optimum * (1 + 1e-7)
    assert expensive_mw or bounds[1] == pytest.approx(optimum)
    assert_brackets(program, decompose(program, 1e-6, "barrier", options=options), optimum, 1e-6)


def test_a_dive_turns_back_from_dropping_a_sliver_that_is_needed():
    wanted, loss = np.array([0.02, 0.05, 0.45, 0.9, 0.6]), np.array([1e4, 1, 1, 1, 1])

    def relax(fixed):
        plan = np.where(np.isnan(fixed), wanted, fixed)
        cost = 100 + loss @ np.maximum(wanted - plan, 0) + np.maximum(plan - wanted, 0).sum()
        return Relaxed(cost, plan)

    root = relax(np.full(5, np.nan))
    for shuffle in (None, np.random.default_rng(1)):
        plan = dive(root, np.ones(5), np.ones(5), 1e-3, lambda: False, relax, DEFAULTS.dive, shuffle)
        assert plan.tolist() == [1, 0, 0, 1, 1]


@pytest.mark.parametrize("cores", [1, 2])
def test_a_hard_search_dives_and_tries_nearby_choices_and_its_bound_stays_true(cores, monkeypatch):
    solve_integer, dives = Master._solve_integer, []
    monkeypatch.setattr(
        Master, "_solve_integer", lambda *given: replace(solve_integer(*given), is_finished=False)
    )
    options = options_with(integers={"dive_above_gap": 0})
    monkeypatch.setattr("gtep.solve.integers.relaxation.dive", lambda *given: dives.append(1) or dive(*given))
    program, exact = known(1, inv_dcs_bin=1)
    found = decompose(program, 1e-4, "barrier", options=options, cores=cores)
    assert_brackets(program, found, exact.objective, 1e-4)
    assert dives


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("seed", range(20, 26))
def test_probing_never_proves_more_than_is_true(seed, route):
    options = options_with(integers={"many_integers": 0, "dive_above_gap": 0})
    program, exact = known(seed, inv_dcs_bin=1)
    found = decompose(program, 1e-3, route, options=options)
    assert_brackets(program, found, exact.objective, 1e-3)
    assert found.history["lower_bound"].max() <= exact.objective * (1 + 1e-7)


@pytest.mark.parametrize("route", ROUTES)
def test_probing_alone_rules_out_lines_of_which_only_a_sliver_would_pay(route, monkeypatch):
    """A tenth of a line, for 5,000 $, would save 21,600 $ in each of B and C. A whole one costs 50,000."""
    options = options_with(presolve={"max_tightening_rows": 0}, integers={"many_integers": 0})
    monkeypatch.setattr(Master, "integer_problem", lambda *_: pytest.fail("The master had to branch."))
    tables = make_tables(
        {"A": 0, "B": 10, "C": 10},
        [generator("A", 100, 10), generator("B", 10, 100), generator("C", 10, 100)],
        lines=[line("A", zone, 100, 100, invest=50_000) for zone in "BC"],
    )
    program, _ = paper_problem(tables, inv_dcs_bin=1)
    assert_brackets(program, decompose(program, 1e-3, route, options=options), 48_000, 1e-3)


@pytest.mark.parametrize("binary", [0, 1])
def test_an_expensive_barrier_is_not_used_for_every_integer_choice(binary, monkeypatch):
    program, strategies = known(1, inv_dcs_bin=binary)[0], []
    affordable = DEFAULTS.method.barrier_flops_per_column * len(reduce(program, DEFAULTS.scaling)[0].cost)
    resources = Resources(options=options_with(method={"negligible_flops": 0}))
    monkeypatch.setattr(Barrier, "step_flops", affordable / 2)
    monkeypatch.setattr(BarrierThenBenders, "run", lambda strategy, *_: strategies.append(strategy) or 1 / 0)
    with pytest.raises(ZeroDivisionError):
        decomposition.solve_decomposed(program, 1e-3, Clock(None, resources), resources)
    assert (strategies[0].barrier is None) == bool(binary) and strategies[0].barrier_for_dive
