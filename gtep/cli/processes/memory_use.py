"""How a process manages its memory: garbage collection, and running under `ulimit -v`."""

import ctypes
import gc
import os
from contextlib import suppress

from gtep.errors import GtepError
from gtep.machine import address_space_limit_bytes

_LEAST_BYTES = 700_000 * 1024
"""With less, libraries fail to load or to start a thread, and most then abort or blame something else."""
_M_ARENA_MAX = -8
_FRUGAL = {"MALLOC_ARENA_MAX": "1", "ARROW_DEFAULT_MEMORY_POOL": "system", "OPENBLAS_NUM_THREADS": "1"}
"""Otherwise glibc reserves 64 MB for each thread, Arrow 1 GB, and OpenBLAS a buffer for each core."""


def collect_garbage_rarely() -> None:
    """Looking for cycles as often as Python does by default takes a fifth of the time of imports."""
    gc.set_threshold(200_000)


def fit_address_space() -> None:
    """`ulimit -v` also counts memory that is only reserved. Call before NumPy or Arrow is imported."""
    if (limit := address_space_limit_bytes()) is None:
        return
    if limit < _LEAST_BYTES:
        raise GtepError(
            f"`ulimit -v` limits memory to {limit / 1e9:.2f} GB, and gtep needs {_LEAST_BYTES / 1e9:.2f} GB "
            f"to start. Raise it to {_LEAST_BYTES // 1024} at least, and further for a large case."
        )
    for name, value in _FRUGAL.items():
        os.environ.setdefault(name, value)
    with suppress(AttributeError, OSError, ValueError):  # This process has read its environment already.
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, int(os.environ["MALLOC_ARENA_MAX"]))


def limit_note() -> str:
    """A sentence to follow a failure that the limit may have caused, or nothing if there is no limit."""
    limit = address_space_limit_bytes()
    return f" `ulimit -v` limits memory to {limit / 1e9:.2f} GB, which may be too little." if limit else ""
