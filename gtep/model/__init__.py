"""The planning model, a module per block. Each constraint stands under its formula in docs/formulation.md."""
