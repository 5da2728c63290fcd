"""What its result tables add to the sums over all components."""

from gtep.results.outputs import Cost, Injection, Outputs

PART = Outputs(
    costs=(
        Cost("fixed_om", "Fixed O&M", "storage", "fixed_om_usd", "fixed"),
        Cost("storage_operation", "Running storage", "storage", "operation_usd"),
    ),
    injections=(
        Injection("storage", "storage_hours", "discharge_mw"),
        Injection("storage", "storage_hours", "charge_mw", -1),
    ),
)
