"""Sequential Monte Carlo simulation of forced outages: a plan's risk, and what each asset does for it."""
