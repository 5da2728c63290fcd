"""Why no plan exists, where the cause is in the cuts of a reliability target."""

from collections.abc import Iterator

from gtep.infeasibility.missed_rows import Explanations, Miss, Rule
from gtep.infeasibility.words import figure
from gtep.target_search.cuts import ROWS


def _target(miss: Miss, label: int) -> Iterator[str]:
    if label == miss.amount.argmax():
        yield f"The system is about {figure(miss.amount[label])} firm MW short of its reliability target."


PART = Explanations({ROWS: Rule(_target, "requirement")})
