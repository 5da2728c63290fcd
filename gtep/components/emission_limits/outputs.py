"""What its result tables add to the sums over all components."""

from gtep.results.outputs import Cost, Outputs, Shortfall, Total

_TABLE, _KEY = "emission_limits", "emission_excess_tons"
PART = Outputs(
    costs=(
        Cost("emission_payments", "Compliance payments: emission limits", _TABLE, "payment_usd"),
        Cost("emission_penalty", "Penalty: emission limits exceeded", _TABLE, "penalty_usd", "penalty"),
    ),
    totals=(Total(_KEY, _TABLE, "excess_t", "emission_excess_t", "Emission limits exceeded", "t"),),
    shortfalls=(
        Shortfall(
            "emission_excess", _KEY, "emission_penalty", "PT_emis", "exceeds its emission limits by {} t"
        ),
    ),
)
