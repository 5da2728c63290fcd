"""Renewable portfolio standards, and the trade in credits."""
