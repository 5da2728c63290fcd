"""What its result tables add to the sums over all components."""

from gtep.results.outputs import Cost, Outputs

PART = Outputs(
    costs=(
        Cost("generator_investment", "Generator investment", "generators", "investment_usd", "fixed"),
        Cost("storage_investment", "Storage investment", "storage", "investment_usd", "fixed"),
        Cost("line_investment", "Line investment", "lines", "investment_usd", "fixed"),
    )
)
