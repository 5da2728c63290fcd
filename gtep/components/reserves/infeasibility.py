"""Why no plan exists, where the cause is in its rows."""

from collections.abc import Iterator

from gtep.infeasibility.missed_rows import Explanations, Miss, Rule
from gtep.infeasibility.words import when


def _spinning_reserve(miss: Miss, label: int) -> Iterator[str]:
    yield (
        f"Spinning reserve is short by {when(miss, miss.amount[label], ' MW')}, even with load shed to free "
        "capacity. Add capacity that is not must-run, or lower spin_requirement."
    )


PART = Explanations({"spinning_reserve": Rule(_spinning_reserve, "requirement")})
