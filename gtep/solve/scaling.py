# ruff: noqa: I001, E501
# fmt: off
from gtep.solve.presolve.scaling import row_sizes  # noqa: F401  SHIM
