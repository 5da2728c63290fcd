"""A naive second statement of the model, in Pyomo rules. It shares no code with gtep, and must not."""
