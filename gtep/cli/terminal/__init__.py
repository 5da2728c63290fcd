"""What a user sees and types while jobs run."""
