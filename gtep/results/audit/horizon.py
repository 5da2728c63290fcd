"""SHIM"""

from gtep.results.audit.across_years import horizon_checks  # noqa: F401  SHIM
