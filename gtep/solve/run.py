# ruff: noqa: I001, E501
# fmt: off
from gtep.solve.optimise import solve  # noqa: F401  SHIM
