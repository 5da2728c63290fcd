# ruff: noqa: I001, E501
# fmt: off
from gtep.solve.years.part_solution import part_solution  # noqa: F401  SHIM
