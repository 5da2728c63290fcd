"""The time limit is for solving, not for compiling."""

import time

from gtep.solve.ipm.compiled import compiled
from gtep.solve.resources import Resources
from gtep.solve.runtime.time_limit import Clock


def test_the_clock_stands_still_while_a_kernel_is_compiled(tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    now_s = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now_s[0])
    doubled = compiled(lambda x: 2 * x)
    compile_now = doubled._compiler.compile

    def compile_slowly(*arguments):
        now_s[0] += 64
        return compile_now(*arguments)

    monkeypatch.setattr(doubled._compiler, "compile", compile_slowly)
    monkeypatch.setattr("gtep.solve.runtime.time_limit.SOLVING_TIME._skipped_s", 0.0)
    clock = Clock(10, Resources())
    assert doubled(21) == 42
    now_s[0] += 4
    assert (now_s[0], clock.remaining_s) == (68, 6)
