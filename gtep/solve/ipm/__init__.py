"""A primal-dual interior-point method that exploits the order of hours."""
