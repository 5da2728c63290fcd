"""SHIM"""

from gtep.results.plan_columns import SIZE_COLUMNS  # noqa: F401  SHIM
