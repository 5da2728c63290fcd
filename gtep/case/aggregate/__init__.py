"""Merging existing generators."""
