"""What its result tables add to the sums over all components."""

from gtep.results.outputs import Cost, Outputs, Shortfall, Total

_TABLE, _KEY = "energy_standards", "standard_shortfall_mwh"
PART = Outputs(
    costs=(
        Cost("standard_payments", "Compliance payments: energy standards", _TABLE, "payment_usd"),
        Cost("standard_penalty", "Penalty: energy standards missed", _TABLE, "penalty_usd", "penalty"),
    ),
    totals=(Total(_KEY, _TABLE, "shortfall_mwh", _KEY, "Energy standards missed", "MWh"),),
    shortfalls=(
        Shortfall(
            "standard_shortfall", _KEY, "standard_penalty", "PT_RPS", "misses its energy standards by {} MWh"
        ),
    ),
)
