"""Writes that appear whole or not at all, and telling whether a file has changed since."""

import hashlib
import json
import os
import shutil
import sys
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

Stamp = list[Any]
"""A file's size, time and SHA-256."""
_RETRY_AFTER_S = (0.01, 0.05, 0.2, 0.5, 1.0) if os.name == "nt" else ()


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".{uuid.uuid4().hex[:12]}.partial")


def _replace(source: Path, target: Path) -> None:
    """Windows refuses this for as long as another process, even a reader, has either open."""
    for pause_s in _RETRY_AFTER_S:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause_s)
    source.replace(target)


@contextmanager
def atomic_file(target: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `target` if the block ends without an error."""
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = _scratch_beside(target)
    try:
        yield scratch
        _replace(scratch, target)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def atomic_folder(target: Path) -> Iterator[Path]:
    """Yield a scratch folder that replaces `target`, and all in it, if the block ends without an error."""
    scratch, previous = _scratch_beside(target), _scratch_beside(target)
    scratch.mkdir(parents=True)
    try:
        yield scratch
        if target.exists():
            _replace(target, previous)
        _replace(scratch, target)
    finally:
        if previous.exists() and not target.exists():
            previous.rename(target)
        shutil.rmtree(scratch, ignore_errors=True)
        shutil.rmtree(previous, ignore_errors=True)


def remove(paths: Iterable[Path]) -> None:
    for path in paths:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path, ignore_errors=True)
        elif os.path.lexists(path):
            path.unlink(missing_ok=True)


def read_json(path: Path) -> Any:
    """What a file holds, or None if it is not there or not whole."""
    with suppress(OSError, ValueError):
        return json.loads(path.read_text(encoding="utf-8"))
    return None


def write_json(value: Any, path: Path) -> None:
    with atomic_file(path) as scratch:
        scratch.write_text(json.dumps(value, indent=2) + "\n", encoding="utf-8")


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def stamps(folder: Path) -> dict[str, Stamp]:
    """Of every file under a folder, by its path from there."""
    files = {path: path.stat() for path in sorted(folder.rglob("*")) if path.is_file()}
    return {
        path.relative_to(folder).as_posix(): [status.st_size, status.st_mtime_ns, sha256(path)]
        for path, status in files.items()
    }


def is_unchanged(path: Path, stamp: Stamp, *, trusts_time: bool = False) -> bool:
    with suppress(OSError, ValueError, TypeError):
        status, (size, time_ns, content) = path.stat(), stamp
        is_untouched = trusts_time and status.st_mtime_ns == time_ns
        return status.st_size == size and (is_untouched or sha256(path) == content)
    return False


def send_output_to(log: Path) -> None:
    """Append this process's output to a file, by its descriptors, which solvers write to directly."""
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("ab") as file:
        for stream in (sys.stdout, sys.stderr):
            stream.flush()
            os.dup2(file.fileno(), stream.fileno())
