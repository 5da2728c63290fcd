"""Emission limits: a cap on the emissions of several states together, such as RGGI."""
