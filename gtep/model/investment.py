"""SHIM"""

from gtep.model.vintages import SharesInService  # noqa: F401  SHIM
