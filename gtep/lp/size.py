"""The memory that a program needs, by the number of its rows and columns."""

SOLVING_BYTES = 220
"""For each, at the peak of a solve. Models of 2 to 25 million rows and columns take about 180 to 300."""
WAITING_BYTES = 80
"""Of the program and its solution alone, as for the years that a myopic solve is not at."""
