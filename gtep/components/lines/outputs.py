"""What its result tables add to the sums over all components."""

from gtep.results.outputs import Injection, Outputs

PART = Outputs(
    injections=(
        Injection("lines", "line_hours", "flow_mw", -1, "from_zone"),
        Injection("lines", "line_hours", "loss_mw", -0.5, "from_zone"),
        Injection("lines", "line_hours", "flow_mw", 1, "to_zone"),
        Injection("lines", "line_hours", "loss_mw", -0.5, "to_zone"),
    ),
)
