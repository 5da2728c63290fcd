"""Benders decomposition over blocks of time."""
