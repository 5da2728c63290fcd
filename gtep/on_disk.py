"""Objects that stay out of memory until they are used.

Their arrays lie in a nameless file, so the system removes it however the process ends. The file is mapped
only during a use, which then reads no more than the pages that it touches.
"""

import io
import mmap
import pickle
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from gtep.errors import GtepError

T = TypeVar("T")
_PAGE_BYTES = 4096
_SPARE_BYTES = 100_000_000
"""What is left free on the disk, for logs and for other programs."""


class Deferred(Generic[T]):
    """A value that is read anew each time that this is called."""

    def __init__(self, read: Callable[[], T]) -> None:
        self._read = read

    def __call__(self) -> T:
        return self._read()


class OnDisk(Deferred[T]):
    """Changes to what a call returns are lost. Those made within `changing` are kept."""

    def __init__(self, value: T, folder: Path | None = None) -> None:
        self._folder = folder or Path(tempfile.gettempdir())
        self._folder.mkdir(parents=True, exist_ok=True)
        _allow_many_open_files()
        self._file = tempfile.TemporaryFile(dir=self._folder, buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._size = 0
        self._store(value, None)

    def __call__(self) -> T:
        return self._load(self._map(mmap.ACCESS_COPY))

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets the value, as it cannot open the file."""
        return OnDisk, (self(), self._folder)

    @contextmanager
    def changing(self) -> Iterator[T]:
        """Arrays that were changed in place are not written again. Keep none of them afterwards."""
        mapped = self._map(mmap.ACCESS_WRITE)
        yield (value := self._load(mapped))
        self._store(value, mapped)

    def _map(self, access: int) -> np.ndarray:
        if not self._size:
            return np.zeros(0, np.uint8)
        return np.frombuffer(mmap.mmap(self._file.fileno(), self._size, access=access), np.uint8)

    def _load(self, mapped: np.ndarray) -> T:
        buffers = [mapped[start:end] for start, end in self._extents]
        return _Unpickler(io.BytesIO(self._pickled), buffers, self._deferred).load()

    def _store(self, value: T, mapped: np.ndarray | None) -> None:
        pickler = _Pickler(value)
        origin, size = (0, 0) if mapped is None else (mapped.ctypes.data, len(mapped))
        starts = [buffer.ctypes.data - origin for buffer in pickler.buffers]
        extents = [
            (start, start + len(buffer)) for start, buffer in zip(starts, pickler.buffers, strict=True)
        ]
        taken = sorted(extent for extent in extents if 0 <= extent[0] < size)
        new = [number for number, start in enumerate(starts) if not 0 <= start < size]
        for number in new:
            extents[number] = _first_gap(taken, len(pickler.buffers[number]))
            taken = sorted([*taken, extents[number]])
        size = max((end for _, end in extents), default=0)
        if size > self._size:
            require_room(self._folder, size - self._size)
        for number in new:
            self._file.seek(extents[number][0])
            rest = pickler.buffers[number]
            while len(rest):  # One write takes 2 GB at most.
                rest = rest[self._file.write(rest.data) :]
        self._size, self._extents = max(size, self._size), extents
        self._pickled, self._deferred = pickler.stream.getvalue(), pickler.deferred


def size_bytes(value: object) -> int:
    """About what an object holds in memory. What it has deferred does not count."""
    pickler = _Pickler(value)
    return pickler.stream.tell() + sum(map(len, pickler.buffers))


def require_room(folder: Path, needed_bytes: int) -> None:
    if needed_bytes + _SPARE_BYTES > (free := shutil.disk_usage(folder).free):
        raise GtepError(
            f"What does not fit in memory needs {needed_bytes / 1e9:,.1f} GB more on the disk of {folder}, "
            f"which has {free / 1e9:,.1f} GB free. Make room there, put the results on a larger disk, or "
            "raise memory_gb."
        )


class _Pickler(pickle.Pickler):
    """Pickles never leave the process. Large arrays, and what is deferred, are kept beside them."""

    def __init__(self, value: object) -> None:
        self.stream, self.buffers, self.deferred = io.BytesIO(), list[np.ndarray](), list[Deferred[Any]]()
        buffers = self.buffers  # A callback that held the pickler would keep the arrays until a collection.

        def is_in_band(buffer: pickle.PickleBuffer) -> bool:
            if is_large := buffer.raw().nbytes >= _PAGE_BYTES:
                buffers.append(np.frombuffer(buffer.raw(), np.uint8))
            return not is_large

        super().__init__(self.stream, protocol=5, buffer_callback=is_in_band)
        self.dump(value)

    def persistent_id(self, value: object) -> int | None:
        if not isinstance(value, Deferred):
            return None
        self.deferred.append(value)
        return len(self.deferred) - 1


class _Unpickler(pickle.Unpickler):
    def __init__(self, stream: io.BytesIO, buffers: list[Any], deferred: list[Deferred[Any]]) -> None:
        super().__init__(stream, buffers=buffers)
        self._deferred = deferred

    def persistent_load(self, number: int) -> Deferred[Any]:
        return self._deferred[number]


def _first_gap(taken: list[tuple[int, int]], size: int) -> tuple[int, int]:
    start = 0
    for first, end in taken:
        if start + size <= first:
            break
        start = max(start, -(-end // _PAGE_BYTES) * _PAGE_BYTES)
    return start, start + size


def _allow_many_open_files() -> None:
    """Each object has a file, and some systems allow only 256 unless asked."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 10_000 if hard == resource.RLIM_INFINITY else min(hard, 10_000)
        if 0 <= soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
