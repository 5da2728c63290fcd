"""Progress, stopping early, and carrying on from a checkpoint."""

import pytest

from gtep.errors import SolveError
from tests.solve.problems import ROUTES, assert_brackets, decompose, known

LP, BINARY = 1, 6


class KilledError(Exception):
    pass


@pytest.fixture
def checkpoint(tmp_path, monkeypatch):
    monkeypatch.setattr("gtep.solve.checkpoint._LEAST_INTERVAL_S", 0)
    monkeypatch.setattr("gtep.solve.checkpoint._INTERVAL_OVER_WRITE_TIME", 0)
    return tmp_path / "checkpoint.npz"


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
def test_a_stop_at_any_moment_gives_a_true_answer_or_none(seed, route):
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
            assert "time_limit" in str(error)
            continue
        assert_brackets(program, found, exact.objective)
        assert (found.status == "optimal") == (found.gap <= 1e-6 + 1e-9)
        statuses.append(found.status)
    assert "time_limit" in statuses


@pytest.mark.parametrize("seed", [LP, BINARY])
def test_a_killed_search_resumes_with_its_plan_and_bound(seed, checkpoint):
    program, exact = known(seed)
    whole = decompose(program, 1e-5, "cuts_only")
    with pytest.raises(KilledError):
        decompose(program, 1e-5, "cuts_only", checkpoint=checkpoint, on_progress=kill_below(0.02))
    resumed = decompose(program, 1e-5, "cuts_only", checkpoint=checkpoint)
    assert_brackets(program, resumed, exact.objective, 1e-5)
    assert resumed.history["phase"][0] == "resumed" and resumed.history["gap"][0] < 0.05
    assert len(resumed.history) < len(whole.history)


def test_a_killed_barrier_solve_resumes_where_it_was(checkpoint):
    program, exact = known(LP)
    whole = decompose(program, 1e-5, "barrier")

    def kill_when_close(progress):
        if progress.lower_bound > 0.99 * exact.objective:
            raise KilledError

    with pytest.raises(KilledError):
        decompose(program, 1e-5, "barrier", checkpoint=checkpoint, on_progress=kill_when_close)
    resumed = decompose(program, 1e-5, "barrier", checkpoint=checkpoint)
    assert_brackets(program, resumed, exact.objective, 1e-5)
    assert resumed.history["lower_bound"][0] > 0.99 * exact.objective > whole.history["lower_bound"][0]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("fault", ["another problem's", "cut short"])
def test_a_checkpoint_that_does_not_fit_is_ignored(fault, route, checkpoint):
    program, exact = known(LP)
    decompose(
        known(LP, VOLL=777)[0] if fault == "another problem's" else program,
        1e-3,
        route,
        checkpoint=checkpoint,
    )
    if fault == "cut short":
        checkpoint.write_bytes(checkpoint.read_bytes()[:500])
    found = decompose(program, 1e-4, route, checkpoint=checkpoint)
    assert_brackets(program, found, exact.objective, 1e-4)
    assert found.lower_bound == decompose(program, 1e-4, route).lower_bound
