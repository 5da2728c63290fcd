"""Capacity targets: limits on what is in service or new, by Type and place."""
