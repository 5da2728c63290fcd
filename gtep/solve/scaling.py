from gtep.solve.presolve.scaling import row_sizes  # noqa: F401  SHIM
