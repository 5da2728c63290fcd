"""Programs that were joined from a part for each operating year."""
