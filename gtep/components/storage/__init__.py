"""Storage units and hydro reservoirs."""
