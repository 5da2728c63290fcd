"""What can be wrong with a Case."""
