"""What a scenario changes in a case, under the names of the case's files."""
