"""An interior-point method that exploits the order of hours, to give the decomposition its start."""
