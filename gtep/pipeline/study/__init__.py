"""Studies: scenarios, and their comparison."""
