"""What its result tables add to the sums over all components."""

from gtep.results.outputs import Cost, Injection, Outputs

PART = Outputs(
    costs=(Cost("demand_response", "Demand response", "demand_response", "operation_usd"),),
    injections=(
        Injection("demand_response", "demand_response_hours", "deferred_mw"),
        Injection("demand_response", "demand_response_hours", "payback_mw", -1),
    ),
)
