"""What its result tables add to the sums over all components."""

from gtep.results.outputs import Cost, Outputs

PART = Outputs(
    costs=(
        *(
            Cost(
                "investment_tax_credits",
                "Investment tax credits",
                table,
                "itc_usd",
                "fixed",
                is_tax_credit=True,
            )
            for table in ("generators", "storage")
        ),
        Cost("production_tax_credits", "Production tax credits", "generators", "ptc_usd", is_tax_credit=True),
    )
)
