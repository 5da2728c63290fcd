from gtep.solve.optimise import solve  # noqa: F401  SHIM
