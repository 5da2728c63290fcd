"""Large flat loads, such as data centres, added to their zones' load."""
