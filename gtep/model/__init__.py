"""The planning model, a module per block of equations."""
