"""Solvers that take the whole matrix."""
