"""The solver for models that other tools have built: linopy's, and so PyPSA's."""
