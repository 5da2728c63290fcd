"""Writes that appear whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.partial")


@contextmanager
def atomic_file(target: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `target` if the block ends without an error."""
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = _scratch_beside(target)
    try:
        yield scratch
        os.replace(scratch, target)  # noqa: PTH105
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
            target.rename(previous)
        scratch.rename(target)
    finally:
        if previous.exists() and not target.exists():
            previous.rename(target)
        shutil.rmtree(scratch, ignore_errors=True)
        shutil.rmtree(previous, ignore_errors=True)
