"""SHIM"""

from gtep.components.adequacy.definitions import requirement  # noqa: F401  SHIM
