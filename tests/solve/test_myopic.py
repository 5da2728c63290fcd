"""A myopic solve that is cut short."""

import pytest

from gtep.errors import SolveError
from gtep.pipeline.functions.solve import solve as solve_job
from gtep.settings import SolveSettings
from gtep.solve.optimise import solve
from gtep.solve.resources import Resources
from gtep.solve.solution import no_plan_in_time
from gtep.solve.years.myopic import solve_in_myopic_steps
from tests.cases import generator
from tests.model.pathways import state
from tests.model.test_pathways import town


@pytest.fixture(scope="module")
def program():
    return state(town([2030, 2035, 2040], [1] * 3, [generator("A", 100, 5)]), foresight="myopic").program


def test_ctrl_c_in_the_first_year_says_why_there_are_no_results(program, monkeypatch):
    solved = []

    def one_year(*arguments):
        if solved:
            raise no_plan_in_time()
        solved.append(solve(*arguments))
        return solved[0]

    monkeypatch.setattr("gtep.infeasibility.explain.solve", one_year)
    with pytest.raises(SolveError, match=r"Ctrl-C stopped the myopic solve when 1 of its 3 planning years"):
        solve_job(program, SolveSettings(), Resources(should_stop=lambda: bool(solved)))


def needing(*seconds):
    """A solver that needs so long for each year in turn."""
    left = list(seconds)

    def one_year(program, settings, resources, start):
        if settings.time_limit < left[0]:
            raise no_plan_in_time()
        left.pop(0)
        return solve(program, settings, resources, start)

    return one_year


def test_a_year_with_no_plan_in_its_share_of_the_time_may_use_the_rest(program):
    settings = SolveSettings(time_limit=900)
    found = solve_in_myopic_steps(program, settings, Resources(), None, needing(500, 0, 0))
    assert found.objective == pytest.approx(solve(program, settings).objective)


def test_a_time_limit_says_how_many_years_were_planned(program):
    with pytest.raises(SolveError, match=r"time limit stopped .* 2 of its 3 planning years.*time_limit"):
        solve_in_myopic_steps(program, SolveSettings(time_limit=900), Resources(), None, needing(0, 0, 1000))
