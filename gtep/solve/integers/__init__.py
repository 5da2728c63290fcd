"""Whole-project decisions within a decomposition."""
