"""The line that each iteration writes to the logger gtep.solve."""

import logging
from dataclasses import replace

import pytest
from pytest import approx

from gtep.settings import SolveSettings
from gtep.solve.optimise import solve
from tests.commands import gtep, tiny_case
from tests.solve.problems import decompose, known

LP, BINARY = 1, 6
COMMON = {"objective", "bound", "gap", "seconds"}


@pytest.fixture
def logged(caplog):
    """For a method: the words of each of its lines, and the figures by name."""
    caplog.set_level(logging.DEBUG, "gtep.solve")

    def lines(method):
        split = [text.split() for text in caplog.messages if text.startswith(method)]
        words = [[word for word in line[1:] if "=" not in word] for line in split]
        pairs = [[word.split("=") for word in line if "=" in word] for line in split]
        return words, [{name: float(value) for name, value in line} for line in pairs]

    return lines


@pytest.mark.parametrize("money", [1, 1e-9], ids=["dollars", "scaled"])
def test_each_barrier_step_has_a_line_in_the_programs_own_money(money, logged):
    program, exact = known(LP)
    program = replace(program, cost=program.cost * money, is_penalty=0 * program.is_penalty > 0)
    found = solve(program, SolveSettings(method="decompose"))
    words, figures = logged("barrier")
    steps = (found.history["phase"] == "estimating the least cost").sum()
    assert [int(number) for number, _ in words[:steps]] == list(range(steps))
    assert [kind for _, kind in words[:2]] == ["start", "long"]
    first, last = figures[0], figures[steps - 1]
    residuals = {"primal_residual", "dual_residual", "complementarity"}
    assert set(last) == COMMON | residuals | {"primal_step", "dual_step"}
    assert all(last[name] < 1e-3 * first[name] for name in residuals)
    assert all(0 < line["primal_step"] <= 1 and 0 < line["dual_step"] <= 1 for line in figures[1:steps])
    assert (last["objective"], last["bound"]) == approx((exact.objective * money,) * 2, rel=1e-4)


def test_benders_passes_end_at_the_bounds_of_the_solution(logged):
    found = decompose(known(LP)[0], 1e-3, "cuts_only")
    words, figures = logged("benders")
    assert words[:3] == [["0"], ["1"], ["2"]] and set(figures[-1]) == COMMON | {"violation", "radius"}
    assert figures[-1]["bound"] == approx(found.lower_bound) and figures[-1]["gap"] <= 1e-3


def test_integer_choices_end_at_the_bounds_of_the_solution(logged):
    found = decompose(known(BINARY)[0], 1e-4, "barrier")
    words, figures = logged("choice")
    assert words[:2] == [["0", "start"], ["1", "new"]]
    assert (figures[-1]["bound"], figures[-1]["objective"]) == approx((found.lower_bound, found.objective))


def test_nothing_is_shown_unless_it_is_asked_for(caplog, capfd):
    caplog.set_level(logging.INFO)
    decompose(known(LP)[0], 1e-3, "barrier")
    assert not caplog.records and capfd.readouterr() == ("", "")


def test_a_run_keeps_the_lines_in_the_jobs_log_and_off_the_terminal(tmp_path):
    printed = gtep("run", tiny_case(tmp_path / "case", method="decompose"), "--out", tmp_path / "out")
    (log,) = (tmp_path / "out" / ".gtep" / "logs" / "solve").iterdir()
    assert "barrier 1 long" in log.read_text("utf-8") and "primal_residual" not in printed
