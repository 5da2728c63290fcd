"""What its result tables add to the sums over all components."""

from gtep.results.outputs import Cost, Outputs

PART = Outputs(
    costs=(
        Cost("generator_investment", "New generators", "generators", "investment_usd", "fixed"),
        Cost("storage_investment", "New storage", "storage", "investment_usd", "fixed"),
        Cost("line_investment", "New lines", "lines", "investment_usd", "fixed"),
    )
)
