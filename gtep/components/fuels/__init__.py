"""Fuels: what generators with a heat rate pay and emit."""
