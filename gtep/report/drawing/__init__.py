"""Figures, tables, colours and numbers."""
