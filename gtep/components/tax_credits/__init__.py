"""Tax credits on investment (ITC) and on production (PTC)."""
