"""Near-optimal plans that have the least or the most of a Type (DeCarolis 2011; Neumann and Brown 2021)."""
