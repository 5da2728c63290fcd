"""Which kind of step is taken, and when those that restore feasibility end."""

from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from gtep.solve.ipm.central_path import CentralPath
from gtep.solve.ipm.iterate import Residuals
from gtep.solve.options import DEFAULTS
from gtep.solve.resources import Resources
from gtep.solve.runtime.time_limit import Clock


@pytest.mark.parametrize(
    ("infeasibilities", "steps", "least"),
    [([*(2000 * 0.9 ** np.arange(40)), 0, 0], 41, 0), ([5.0] * 100, 26, 5)],
    ids=["slow headway", "none"],
)
def test_restoring_goes_on_for_as_long_as_it_makes_headway(infeasibilities, steps, least, monkeypatch):
    points = (SimpleNamespace(infeasibility=value) for value in infeasibilities)
    monkeypatch.setattr(CentralPath, "_steps", lambda *_: points)
    path = CentralPath(Clock(None, Resources()), DEFAULTS, tolerance=1e-6)
    assert path.restore(Mock()) == least
    assert len(infeasibilities) - len(list(points)) == steps


def kinds_taken(points, monkeypatch):
    """After each of these objectives, bounds and complementarities, at a gap of 0.1%."""
    kinds = []

    def steps(_path, _parts, kind):
        for objective, bound, complementarity in points:
            yield Residuals(objective, 0, bound, 0, complementarity, 0, 0, np.zeros(0), np.zeros(0))
            kinds.append(kind())

    monkeypatch.setattr(CentralPath, "_steps", steps)
    list(CentralPath(Clock(None, Resources()), DEFAULTS, 1e-6).follow(Mock(), 1e-3, np.inf))
    assert len(kinds) == len(points)
    return kinds


@pytest.mark.parametrize(("lag", "last_kind"), [(15, "closing"), (1e4, "proving")])
def test_the_short_proving_steps_are_kept_for_a_bound_that_lags_far(lag, last_kind, monkeypatch):
    errors = 1e-2 * 0.8 ** np.arange(24)  # They end at 6e-5, within a tenth of the gap.
    points = [(1, 1 - max(lag * error, 1.1e-3), error) for error in errors]
    assert kinds_taken(points, monkeypatch)[-1] == last_kind


@pytest.mark.parametrize(("later_bound", "last_kind"), [(100, "long"), (0, "feasible")])
def test_complementarity_that_rises_with_the_bound_is_not_slow_progress(later_bound, last_kind, monkeypatch):
    """As when a penalty proves to bind, and prices rise far above those of the start."""
    points = [(2, 0, 0.7**step) for step in range(9)] + [(200, later_bound, 50)] * 4
    assert kinds_taken(points, monkeypatch)[-1] == last_kind
