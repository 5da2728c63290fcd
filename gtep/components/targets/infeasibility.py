"""Why no plan exists, where the cause is in its rows."""

from collections.abc import Iterator

from gtep.infeasibility.missed_rows import Explanations, Miss, Rule
from gtep.infeasibility.words import figure, saying, short_at_best


def _least_capacity(miss: Miss, label: int) -> Iterator[str]:
    target = f"Capacity target {miss.rows.block.labels[label]}"
    if (at_best_mw := short_at_best(miss, label)) > 0:
        yield (
            f"{target} is {figure(at_best_mw)} MW short of its Min with every candidate built and nothing "
            "retired early. Add candidates of its types, or lower Min (MW)."
        )
    else:
        yield f"{target} is {figure(miss.amount[label])} MW short of its Min."


def _most_capacity(miss: Miss, label: int) -> Iterator[str]:
    target = f"Capacity target {miss.rows.block.labels[label]}"
    if (at_best_mw := short_at_best(miss, label)) > 0:
        yield (
            f"{target} is {figure(at_best_mw)} MW above its Max with only what cannot retire. Raise "
            "Max (MW), or let units retire with Flag_RET or a Retirement year."
        )
    else:
        yield f"{target} is {figure(-miss.amount[label])} MW above its Max."


PART = Explanations(
    {
        "capacity_min": Rule(_least_capacity, "requirement"),
        "capacity_max": Rule(_most_capacity, "requirement"),
        "capacity_max_build": Rule(
            saying("Capacity target {name} would have to build {size} more than its Max build.")
        ),
    }
)
