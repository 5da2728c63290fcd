"""The means by which the core and the components declare their input tables."""
