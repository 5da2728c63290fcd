"""Where demand response may go both ways at no cost."""

from collections.abc import Iterator

from gtep.results.solved import Solved
from gtep.results.ties.ties_part import TieBreaking, TwoWay


def _two_way(solved: Solved) -> Iterator[TwoWay]:
    if solved.settings.flexible_demand:
        resources = solved.case.demand_response
        yield TwoWay(
            "payback", "deferred", resources["shift_efficiency"].to_numpy(float) == 1, resources["zone"]
        )


PART = TieBreaking(_two_way)
