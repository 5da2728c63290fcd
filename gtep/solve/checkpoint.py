# ruff: noqa: I001, E501
# fmt: off
from gtep.solve.runtime.checkpoint import Checkpoint  # noqa: F401  SHIM
