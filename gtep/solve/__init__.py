"""Solving a labelled program. Nothing here knows a particular constraint block."""
