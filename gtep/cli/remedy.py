"""SHIM"""

from gtep.cli.closing.remedy import remedy  # noqa: F401  SHIM
