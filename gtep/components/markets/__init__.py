"""Markets outside the system, at which a zone buys and sells."""
