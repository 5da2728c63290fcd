"""From a solution to tidy tables."""
