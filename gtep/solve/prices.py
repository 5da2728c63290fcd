from gtep.solve.integer_prices import recover_prices  # noqa: F401  SHIM
