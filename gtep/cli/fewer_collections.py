"""Importing this makes Python seek cyclic garbage far less often. That is a fifth of the time of imports."""

import gc

USUAL = gc.get_threshold()
gc.set_threshold(200_000)
