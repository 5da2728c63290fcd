"""Why no plan exists, where the cause is in its rows."""

from collections.abc import Iterator

from gtep.infeasibility.missed_rows import Explanations, Miss, Rule
from gtep.infeasibility.words import figure, short_at_best


def _adequacy(miss: Miss, label: int) -> Iterator[str]:
    is_system = miss.rows.block.labels == ("system",)
    area = "The system" if is_system else f"Zone {miss.rows.block.labels[label]}"
    if (at_best_mw := short_at_best(miss, label)) > 0:
        margin = "planning_reserve_margin" if is_system else "its Zonal PRM"
        yield (
            f"{area} is {figure(at_best_mw)} MW short of its reserve margin with every candidate built and "
            f"nothing retired. Add candidates, or lower {margin}."
        )
    else:
        yield f"{area} is {figure(miss.amount[label])} MW short of its reserve margin."


PART = Explanations({"adequacy": Rule(_adequacy, "requirement")})
