"""States' limits on emissions."""
