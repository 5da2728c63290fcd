"""Generation, transmission and storage expansion planning."""
