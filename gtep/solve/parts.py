from gtep.solve.years.part_solution import part_solution  # noqa: F401  SHIM
