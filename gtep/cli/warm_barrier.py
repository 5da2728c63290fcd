"""Importing this starts Numba, which takes as long as a small solve."""

import numpy as np

import gtep.solve.ipm.barrier  # noqa: F401
from gtep.solve.ipm.complementarity import product_after

product_after(*np.ones((4, 1)), 1.0, 1.0)
