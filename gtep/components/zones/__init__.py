"""Zones: their load, the load that goes unserved, and their hourly balance of power."""
