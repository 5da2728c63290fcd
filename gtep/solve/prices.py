# ruff: noqa: I001, E501
# fmt: off
from gtep.solve.integer_prices import recover_prices  # noqa: F401  SHIM
