"""A plan on every hour of the year: checked, refined or evaluated."""
