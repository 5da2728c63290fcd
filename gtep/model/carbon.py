"""SHIM"""

from gtep.components.generators.definitions import carbon_cost_per_mwh  # noqa: F401  SHIM
