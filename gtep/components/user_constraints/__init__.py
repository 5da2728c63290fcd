"""The constraints that a user states in Pyomo."""
