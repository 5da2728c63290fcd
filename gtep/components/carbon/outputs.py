"""What its result tables add to the sums over all components."""

from gtep.results.outputs import Cost, Outputs, Shortfall, Total

PART = Outputs(
    costs=(Cost("carbon_penalty", "Penalty: excess emissions", "carbon", "penalty_usd", "penalty"),),
    totals=(
        Total("carbon_excess_tons", "carbon", "excess_t", "carbon_excess_t", "Emissions above limits", "t"),
    ),
    shortfalls=(
        Shortfall(
            "carbon_excess",
            "carbon_excess_tons",
            "carbon_penalty",
            "PT_emis",
            "exceeds its carbon limits by {} t",
        ),
    ),
)
