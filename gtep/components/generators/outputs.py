"""What its result tables add to the sums over all components."""

from gtep.results.outputs import Cost, Emitter, Injection, Outputs

PART = Outputs(
    costs=(
        Cost("fixed_om", "Fixed O&M", "generators", "fixed_om_usd", "fixed"),
        Cost("generator_operation", "Running generators", "generators", "operation_usd"),
        Cost("start_up", "Starting generators", "generators", "start_up_usd"),
        Cost("carbon_price", "Carbon price", "generators", "carbon_usd"),
    ),
    injections=(Injection("generators", "generator_hours", "output_mw"),),
    emitters=(Emitter("generators", "generator_hours", "output_mw", "is_thermal"),),
)
