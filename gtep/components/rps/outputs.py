"""What its result tables add to the sums over all components."""

from gtep.results.outputs import Attainment, Cost, Outputs, Shortfall, Total

PART = Outputs(
    costs=(Cost("rps_penalty", "Penalty: RPS shortfall", "rps", "penalty_usd", "penalty"),),
    totals=(Total("rps_shortfall_mwh", "rps", "shortfall_mwh", "rps_shortfall_mwh", "RPS shortfall", "MWh"),),
    shortfalls=(
        Shortfall("rps_shortfall", "rps_shortfall_mwh", "rps_penalty", "PT_RPS", "misses its RPS by {} MWh"),
    ),
    attainments=(Attainment("rps_attainment", "rps", "target_mwh", "shortfall_mwh", "RPS attainment"),),
)
