"""SHIM"""

from gtep.model.vintages import ASSET_TABLES  # noqa: F401  SHIM
