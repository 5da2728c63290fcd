"""A labelled sparse program, and its ways out. Nothing here knows of power systems."""
