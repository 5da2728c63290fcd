"""Keep out of memory what lies idle during a large barrier solve: the program, and the way back to it."""

import ctypes
import dataclasses
import mmap
import tempfile
import weakref
from contextlib import suppress
from copy import copy
from typing import Any

import numpy as np
import psutil
from scipy import sparse

from gtep.machine import available_memory
from gtep.solve.options import RuntimeOptions
from gtep.solve.resources import Resources

_maps: "weakref.WeakSet[mmap.mmap]" = weakref.WeakSet()


def free_bytes(resources: Resources) -> int:
    """What this process may take beyond what it holds."""
    free = available_memory().size_bytes
    if resources.memory_bytes is not None:
        free = min(free, resources.memory_bytes - psutil.Process().memory_info().rss)
    return max(free, 0)


def move_to_files(record: Any, options: RuntimeOptions) -> None:
    """Swap each large array within a dataclass for an equal one that maps a nameless temporary file.

    This is done in place, since a new record would free nothing while the old one is held. So only the owner
    of a record calls it: a solve leaves its caller's program as it is. If there is no room, an array stays.
    """
    names = ["data", "indices", "indptr"] if sparse.issparse(record) else []
    if dataclasses.is_dataclass(record):
        names = [field.name for field in dataclasses.fields(record)]
    for name in names:
        value = getattr(record, name)
        if sparse.issparse(value):  # Another record may share it.
            object.__setattr__(record, name, value := copy(value))
        if not isinstance(value, np.ndarray):
            move_to_files(value, options)
        elif value.nbytes >= options.min_bytes_in_file and not _is_mapped(value):
            with suppress(OSError):
                object.__setattr__(record, name, _mapped(value))


def release_idle_memory() -> None:
    """Mapped arrays come back page by page when they are read. What cannot be released here stays."""
    if not _maps:  # Nothing large is in use.
        return
    for mapped in list(_maps):
        with suppress(AttributeError, OSError):
            mapped.madvise(mmap.MADV_DONTNEED)
    return_freed_memory()


def return_freed_memory() -> None:
    """glibc holds on to what smaller arrays have freed."""
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)


def _mapped(array: np.ndarray) -> np.ndarray:
    with tempfile.TemporaryFile() as file:
        file.write(np.ascontiguousarray(array).data)
        file.flush()
        _maps.add(mapped := mmap.mmap(file.fileno(), 0))
    return np.ndarray(array.shape, array.dtype, mapped)


def _is_mapped(array: np.ndarray) -> bool:
    return isinstance(array.base, mmap.mmap) or (
        isinstance(array.base, np.ndarray) and _is_mapped(array.base)
    )
