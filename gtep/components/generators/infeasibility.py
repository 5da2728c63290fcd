"""Why no plan exists, where the cause is in its rows."""

from collections.abc import Iterator

from gtep.infeasibility.missed_rows import Explanations, Miss, Rule
from gtep.infeasibility.words import figure, saying

_TOO_MUCH = (
    "Generator {name} has to produce {size} a year more than its Max capacity factor allows. Raise that, "
    "lower Pmin or clear Flag_mustrun."
)
_LIMITS = {
    "ramp_up": "rise faster than RU allows, by {size}",
    "ramp_down": "fall faster than RD allows, by {size}",
    "online_output_min": "stay online below its Pmin, by {size}",
    "min_up_time": "stop sooner than its Min_up_time allows",
    "min_down_time": "start sooner than its Min_down_time allows",
}


def _minimum_output(miss: Miss, label: int) -> Iterator[str]:
    excess_mw = miss.rows.program.matrix[[miss.rows.block.start + label]].max()
    yield (
        f"Generator {miss.rows.block.labels[label]} has to be in service, but its Pmin is "
        f"{figure(excess_mw)} MW above what is available in its worst hour. "
        "Lower Pmin, or check its AF and FOR."
    )


PART = Explanations(
    {
        "minimum_output_reachable": Rule(_minimum_output, "requirement"),
        "capacity_factor": Rule(saying(_TOO_MUCH, " MWh"), "requirement"),
        **{name: Rule(saying(f"Generator {{name}} would have to {what}.")) for name, what in _LIMITS.items()},
    }
)
