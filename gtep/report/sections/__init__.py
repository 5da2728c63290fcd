"""What each part of a report shows."""
