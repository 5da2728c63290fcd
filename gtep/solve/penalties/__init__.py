"""Penalties that are too large for a solver: cap them, solve, and prove the result at their true size."""
