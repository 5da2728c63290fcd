"""Load that may be deferred and paid back."""
