"""SHIM"""

from gtep.full_year.check_or_refine import run_full_year  # noqa: F401  SHIM
