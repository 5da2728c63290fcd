from gtep.solve.years.myopic import solve_in_myopic_steps as solve_in_stages  # noqa: F401  SHIM
