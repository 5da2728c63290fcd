"""A program as a Pyomo model, and Pyomo constraints as rows of a program."""
