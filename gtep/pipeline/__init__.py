"""The stages from a case to its results, and their cached jobs."""
