"""Numba's cache on disk, such that a file that is damaged, stale or unwritable costs only a compilation.

Numba writes its index before the machine code, so after a failed write the index names the code of an
earlier source. Here each file of code says what it was compiled from, and has a checksum.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps


class KernelCache(FunctionCache):
    """Raises RuntimeError if there is no folder that can be written to."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = numba.__version__, _source_digest(Path(function.__code__.co_filename).parent)
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


class _CheckedFiles(IndexDataCacheFile):
    def save(self, key: Any, data: Any) -> None:
        content = dumps((self._source_stamp, key, data))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # Unpickling a damaged file can raise anything.
            checksum, content = super().load(key)
            if hashlib.sha256(content).digest() == checksum:
                stamp, own_key, data = pickle.loads(content)
                return data if (stamp, own_key) == (self._source_stamp, key) else None
        return None

    def _load_index(self) -> dict[Any, str]:
        with suppress(Exception):
            return dict(super()._load_index())
        return {}


@cache
def _source_digest(folder: Path) -> str:
    """Of the whole package, since a kernel's code includes the kernels and constants that it imports."""
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.glob("[!.]*.py")))).hexdigest()
