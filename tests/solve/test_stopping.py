"""Progress, stopping early, and carrying on from a checkpoint."""

from functools import partial

import numpy as np
import pytest

from gtep.case.load import case_from_tables
from gtep.case.read.settings_files import make_settings
from gtep.errors import SolveError
from gtep.lp import highs
from gtep.solve import choose_method
from gtep.solve.backends.direct import solve_direct
from gtep.solve.benders import master
from gtep.solve.benders.subproblem import Subproblem
from gtep.solve.integer_prices import recover_prices
from gtep.solve.ipm.central_path import CentralPath
from gtep.solve.ipm.standard_form import StandardForm
from gtep.solve.optimise import solve
from gtep.solve.options import DEFAULTS
from gtep.solve.resources import Resources
from gtep.solve.runtime.time_limit import Clock
from tests.cases import random_case
from tests.model.solving import program_of
from tests.solve.problems import ROUTES, assert_brackets, decompose, known, options_with, tied_system

LP, BINARY = 1, 6


class KilledError(Exception):
    pass


@pytest.fixture
def saving(tmp_path):
    """Resources that store a checkpoint at every chance."""
    always = {"min_checkpoint_interval_s": 0, "checkpoint_interval_over_write_time": 0}
    return {"checkpoint": tmp_path / "checkpoint.npz", "options": options_with(runtime=always)}


def kill_below(gap):
    """A pass later, so that what met this gap has been stored."""
    close = []

    def on_progress(progress):
        close.append(progress.gap < gap)
        if sum(close) == 2:
            raise KilledError

    return on_progress


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("seed", [LP, BINARY])
def test_every_bound_on_the_way_is_true(seed, route):
    program, exact = known(seed)
    shown = []
    history = decompose(program, 1e-3, route, on_progress=shown.append).history
    assert len(shown) == len(history) > 2
    assert history["lower_bound"].is_monotonic_increasing and history["upper_bound"].is_monotonic_decreasing
    assert history["lower_bound"].max() <= exact.objective * (1 + 1e-7)
    assert history["upper_bound"].min() >= exact.objective * (1 - 1e-7)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("seed", [LP, BINARY])
def test_a_stop_at_any_moment_after_the_first_gives_a_true_answer(seed, route):
    program, exact = known(seed)
    reports = len(decompose(program, 1e-6, route).history)
    statuses = []
    for moment in range(0, reports, max(1, reports // 8)):
        shown = []
        try:
            found = decompose(
                program,
                1e-6,
                route,
                on_progress=shown.append,
                should_stop=lambda: len(shown) >= moment,  # noqa: B023
            )
        except SolveError as error:
            assert "time_limit" in str(error) and moment <= 1
            continue
        assert_brackets(program, found, exact.objective)
        assert (found.status == "optimal") == (found.gap <= 1e-6 + 1e-9)
        statuses.append(found.status)
    assert "time_limit" in statuses


@pytest.mark.parametrize("seed", [LP, BINARY])
def test_a_killed_search_resumes_with_its_plan_and_bound(seed, saving):
    program, exact = known(seed)
    whole = decompose(program, 1e-5, "cuts_only")
    with pytest.raises(KilledError):
        decompose(program, 1e-5, "cuts_only", **saving, on_progress=kill_below(0.02))
    resumed = decompose(program, 1e-5, "cuts_only", **saving)
    assert_brackets(program, resumed, exact.objective, 1e-5)
    assert resumed.history["phase"][0] == "resuming" and resumed.history["gap"][0] < 0.05
    assert len(resumed.history) < len(whole.history)


def test_a_killed_barrier_solve_resumes_where_it_was(saving):
    program, exact = known(LP)
    whole = decompose(program, 1e-5, "barrier")

    def kill_when_close(progress):
        if progress.lower_bound > 0.99 * exact.objective:
            raise KilledError

    with pytest.raises(KilledError):
        decompose(program, 1e-5, "barrier", **saving, on_progress=kill_when_close)
    resumed = decompose(program, 1e-5, "barrier", **saving)
    assert_brackets(program, resumed, exact.objective, 1e-5)
    assert resumed.history["lower_bound"][0] > 0.99 * exact.objective > whole.history["lower_bound"][0]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("fault", ["another problem's", "cut short"])
def test_a_checkpoint_that_does_not_fit_is_ignored(fault, route, saving):
    program, exact = known(LP)
    decompose(
        known(LP, VOLL=777)[0] if fault == "another problem's" else program,
        1e-3,
        route,
        **saving,
    )
    if fault == "cut short":
        saving["checkpoint"].write_bytes(saving["checkpoint"].read_bytes()[:500])
    found = decompose(program, 1e-4, route, **saving)
    assert_brackets(program, found, exact.objective, 1e-4)
    assert found.lower_bound == decompose(program, 1e-4, route).lower_bound


def stopped_after(reports, program, settings, checkpoint=None, options=DEFAULTS):
    """The solution when Ctrl-C comes after this many reports, or None if there is no plan by then."""
    shown = []
    resources = Resources(
        1, checkpoint, shown.append, should_stop=lambda: len(shown) >= reports, options=options
    )
    try:
        return solve(program, settings, resources)
    except SolveError as error:
        assert "time_limit" in str(error)
        return None


def test_an_unfinished_solve_has_no_prices_and_is_not_finished_to_get_them():
    program, settings = known(LP)[0], random_case(LP, method="decompose")[1]
    found = stopped_after(8, program, settings)
    assert (found.status, found.duals) == ("time_limit", None)
    assert recover_prices(program, found, settings) is found


def test_a_binary_plan_whose_pricing_is_stopped_has_no_prices():
    (program, exact), settings, shown = known(BINARY), random_case(BINARY, method="decompose")[1], []
    resources = Resources(on_progress=shown.append, should_stop=lambda: len(shown) >= 8)
    found = recover_prices(program, exact, settings, resources)
    assert (found.status, found.duals) == ("optimal", None)
    assert [(one.code, str(one)) for one in found.findings] == [
        ("no_prices", "This plan has no prices. Their solve was stopped.")
    ]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("seed", [0, 1])
def test_short_solves_add_up_to_a_whole_one_and_never_go_back(seed, route, tmp_path):
    """Targets are out of reach here, so the stops fall in the search for the least shortfall too."""
    options = DEFAULTS if ROUTES[route] else options_with(method={"use_barrier": False})
    tables, values = tied_system(seed)
    settings = make_settings(values | {"method": "decompose"})
    program = program_of(case_from_tables(tables), settings)
    whole, runs = solve(program, settings, Resources(options=options)), []
    reports = max(6, len(whole.history) // 4)
    while len(runs) < 15 and not (runs and runs[-1] and runs[-1].status == "optimal"):
        runs.append(stopped_after(reports, program, settings, tmp_path / "checkpoint.npz", options))

    plans = [run for run in runs if run]
    assert len(runs) > 2 and all(runs[-len(plans) :])
    assert [plan.status for plan in plans] == ["time_limit"] * (len(plans) - 1) + ["optimal"]
    assert (np.diff([plan.objective for plan in plans]) <= 1e-6 * whole.objective).all()
    assert (np.diff([plan.lower_bound for plan in plans]) >= -1e-12 * whole.objective).all()
    assert plans[-1].split.avoidable_cost == pytest.approx(whole.split.avoidable_cost, rel=2e-3)


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_a_plan_is_kept_whatever_the_next_gap_and_time_limit(method, tmp_path, monkeypatch):
    program, settings = known(BINARY)[0], random_case(BINARY, method=method, gap=1e-9)[1]
    with monkeypatch.context() as patch:
        patch.setattr(choose_method, "solve_direct", partial(solve_direct, mip_max_improving_sols=1))
        first = stopped_after(30, program, settings, tmp_path / "checkpoint.npz")
    assert first.status == "time_limit"

    no_time = settings.model_copy(update={"gap": 1e-8, "time_limit": 1e-9})
    second = solve(program, no_time, Resources(checkpoint=tmp_path / "checkpoint.npz"))
    assert (second.objective, second.lower_bound) == pytest.approx((first.objective, first.lower_bound))


def test_the_simplex_method_carries_on_from_its_basis(tmp_path, monkeypatch):
    (program, exact), settings = known(LP), random_case(LP, method="direct")[1]
    run, pivots = highs.run, []

    def run_briefly(solver, seconds):
        solver.setOptionValue("simplex_iteration_limit", 150)
        status = run(solver, seconds)
        pivots.append(solver.getInfo().simplex_iteration_count)
        return highs.Status.kTimeLimit if status == highs.Status.kIterationLimit else status

    monkeypatch.setattr(highs, "run", run_briefly)
    attempts = (stopped_after(np.inf, program, settings, tmp_path / "checkpoint.npz") for _ in range(20))
    found = next(attempt for attempt in attempts if attempt and attempt.status == "optimal")
    assert pivots[0] == 150 and found.objective == pytest.approx(exact.objective)


def test_progress_is_in_a_planners_words():
    phases = set(decompose(known(BINARY)[0], 1e-4, "barrier").history["phase"])
    assert phases == {"estimating the least cost", "improving the plan", "choosing whole projects"}


def test_the_barriers_own_dispatch_stands_in_when_no_time_is_left_for_another(monkeypatch):
    monkeypatch.setattr(Clock, "overtime_s", 0.0)
    monkeypatch.setattr(Subproblem, "_load", lambda *_: pytest.fail("A block was dispatched."))
    program, exact = known(LP)
    assert_brackets(program, decompose(program, 1e-3, "barrier"), exact.objective, 1e-3)


def test_a_stop_near_the_optimum_keeps_the_barriers_links_though_its_point_is_not_quite_feasible(monkeypatch):
    program, exact = known(LP)
    steps = (decompose(program, 1e-4, "barrier").history["phase"] == "estimating the least cost").sum()
    restore, shown = CentralPath.restore, []
    monkeypatch.setattr(
        CentralPath, "round_to_bounds", lambda path, parts, *_: (parts, 1 + restore(path, parts))
    )
    monkeypatch.setattr(
        "gtep.solve.decomposition.barrier_then_benders.secure_plan",
        lambda *_: pytest.fail("The links were dropped."),
    )
    stopping = {"on_progress": shown.append, "should_stop": lambda: len(shown) >= steps - 2}
    found = decompose(program, 1e-4, "barrier", **stopping)
    assert_brackets(program, found, exact.objective)
    assert found.gap < 1e-2


@pytest.mark.parametrize("seed", [10, 14, 20])
def test_a_few_steps_make_a_plan_of_any_point_of_the_barrier(seed, monkeypatch):
    tables, settings = tied_system(seed)
    program = program_of(case_from_tables(tables), make_settings(settings | {"PT_RPS": 1e3, "PT_emis": 1e3}))
    exact = decompose(program, 1e-6, "barrier")
    monkeypatch.setattr(Clock, "overtime_s", 0.0)
    monkeypatch.setattr(
        "gtep.solve.decomposition.barrier_then_benders.secure_plan",
        lambda *_: pytest.fail("The point was dropped."),
    )
    for moment in range(2, 20, 2):
        shown = []
        stopping = {"on_progress": shown.append, "should_stop": lambda: len(shown) >= moment}  # noqa: B023
        assert_brackets(program, decompose(program, 1e-6, "barrier", **stopping), exact.objective)


def test_a_stop_while_the_plan_is_being_rounded_keeps_the_point_as_it_was(monkeypatch):
    """The rounding here fixes too much, as at a loose gap it may."""
    program, exact = known(LP)
    with_fixed, rounded = StandardForm.with_fixed, []
    monkeypatch.setattr(
        StandardForm, "with_fixed", lambda form, plan: rounded.append(1) or with_fixed(form, 0 * plan + 1e3)
    )
    found = decompose(program, 1e-4, "barrier", should_stop=lambda: bool(rounded))
    assert rounded
    assert_brackets(program, found, exact.objective, 1e-4)


def test_a_master_that_the_simplex_method_does_not_finish_is_solved_another_way(monkeypatch):
    options = options_with(benders={"master_iterations_over_size": 0, "min_master_iterations": 5})
    run, statuses = master.Master._run, []
    monkeypatch.setattr(master.Master, "_run", lambda own: statuses.append(run(own)) or statuses[-1])
    program, exact = known(LP)
    assert_brackets(program, decompose(program, 1e-3, "cuts_only", options=options), exact.objective, 1e-3)
    assert highs.Status.kIterationLimit in statuses


@pytest.mark.parametrize("seed", [LP, BINARY])
def test_time_that_runs_out_within_the_master_leaves_a_plan_and_no_warning(seed, monkeypatch):
    options = options_with(benders={"min_master_s": 0})
    run, begun, ended = master.Master._run, [], []
    monkeypatch.setattr(
        master.Master, "_run", lambda own: begun.append(1) or ended.append(run(own)) or ended[-1]
    )
    program, exact = known(seed)
    found = decompose(program, 1e-6, "cuts_only", options=options, should_stop=lambda: len(begun) > 4)
    assert_brackets(program, found, exact.objective)
    assert (found.status, found.findings, len(ended)) == ("time_limit", (), 4)
