"""The hours that a model sees: the full year, given periods or clustered days."""
