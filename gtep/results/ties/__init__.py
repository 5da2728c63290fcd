"""Choosing among equally cheap solutions, so that no arbitrary choice is shown as a result."""
