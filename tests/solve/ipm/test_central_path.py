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


@pytest.mark.parametrize(("lag", "last_kind"), [(15, "closing"), (1e4, "proving")])
def test_the_short_proving_steps_are_kept_for_a_bound_that_lags_far(lag, last_kind, monkeypatch):
    kinds = []

    def steps(_path, _parts, kind):
        for error in 1e-2 * 0.8 ** np.arange(24):  # It ends at 6e-5, within a tenth of the gap.
            yield Residuals(1, 0, 1 - max(lag * error, 1.1e-3), 0, error, 0, 0, np.zeros(0), np.zeros(0))
            kinds.append(kind())

    monkeypatch.setattr(CentralPath, "_steps", steps)
    list(CentralPath(Clock(None, Resources()), DEFAULTS, 1e-6).follow(Mock(), 1e-3, np.inf))
    assert len(kinds) == 24 and kinds[-1] == last_kind
