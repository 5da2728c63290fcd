"""Model and Results, for scripts and notebooks."""
