"""SHIM"""

from gtep.results.horizon.risk_figures import risk_figures  # noqa: F401  SHIM
