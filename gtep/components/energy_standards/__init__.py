"""Energy standards: a share of some states' load from some Types, such as a clean energy standard."""
