"""Spinning reserve."""
