"""When the steps that restore feasibility end."""

from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from gtep.solve.ipm.central_path import CentralPath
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
