import os
import signal
import sys

import psutil
import pytest

from gtep import processes
from gtep.processes import map_in_processes

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
PARENT = os.getpid()


@pytest.fixture(autouse=True)
def fork_for_any_work(monkeypatch):
    monkeypatch.setattr(processes, "_LEAST_SECONDS", 0)
    before = psutil.Process().children()
    yield
    assert psutil.Process().children() == before


def where(number):
    return number, os.getpid()


def test_values_come_in_order_from_as_many_processes_as_cores_and_memory_allow():
    numbers, pids = zip(*map_in_processes(where, 9, cores=3, memory_bytes=10**15), strict=True)
    assert numbers == tuple(range(9))
    assert len(set(pids) - {PARENT}) == 3
    assert {pid for _, pid in map_in_processes(where, 9, cores=3, memory_bytes=1)} == {PARENT}


def test_the_call_of_a_killed_process_is_made_again():
    def dies_elsewhere(number):
        if number == 3 and os.getpid() != PARENT:
            os.kill(os.getpid(), signal.SIGKILL)
        return number

    assert list(map_in_processes(dies_elsewhere, 9, 2, 10**15, keep=str)) == list("012345678")


def test_an_error_is_raised_as_it_would_be_on_one_core():
    with pytest.raises(ZeroDivisionError):
        list(map_in_processes(lambda number: 1 / (number - 4), 9, 2, 10**15))


def test_a_caller_that_has_enough_leaves_no_process():
    values = map_in_processes(where, 99, 2, 10**15)
    assert [next(values)[0] for _ in range(3)] == [0, 1, 2]
    values.close()
