"""SHIM"""

from gtep.components.lines.network import Network  # noqa: F401  SHIM
