"""Studies: scenarios of one case, and their comparison."""
