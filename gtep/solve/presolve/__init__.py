"""Exact reductions of a program to a plan and its dispatch."""
