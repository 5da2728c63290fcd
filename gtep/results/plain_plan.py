"""SHIM"""

from gtep.results.ties.across_years import tie_broken_plan as plain_plan  # noqa: F401  SHIM
