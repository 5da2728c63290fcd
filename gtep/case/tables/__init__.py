"""How input tables are declared, and which of their optional columns are in use."""
