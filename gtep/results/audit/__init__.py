"""Checking results against the model's rules, from their tables alone."""
