"""Generators, with their ramps and commitment."""
