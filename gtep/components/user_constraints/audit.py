"""Check the user's own constraints."""

from collections.abc import Iterator

import numpy as np

from gtep.results.audit.check import ABSOLUTE_TOLERANCE, YEARLY, Audit, Check, Summary, at_most, optional
from gtep.results.record import Tables


def _rows(tables: Tables, summary: Summary) -> Iterator[Check]:
    own = tables["user_constraints"]
    labels = own["constraint"] + " " + own["label"]
    value, lower, upper = (own[name].to_numpy(float) for name in ("value", "lower", "upper"))
    missed = np.nan_to_num(own.get("missed", 0.0))  # By a fixed plan, which is warned of.
    miss = np.maximum(lower - value, value - upper) - missed
    # Each row may be in any units, so it comes with a tolerance of its own.
    yield at_most("user constraints", "", miss, optional(own, "tolerance", ABSOLUTE_TOLERANCE)[:, 0], labels)


PART = Audit({YEARLY: _rows})
