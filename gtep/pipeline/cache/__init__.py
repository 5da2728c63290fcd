"""Keeping what each job made under a key for all that it read."""
