"""What each candidate would earn at the solution's prices. It has no inputs or equations of its own."""
