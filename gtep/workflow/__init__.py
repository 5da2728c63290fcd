"""The jobs of a study, and the cache of their outputs."""
