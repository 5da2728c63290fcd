"""Reading, checking and aggregating a case."""
