"""The barrier's iterate, in a file for each part beside the checkpoint. Each owner writes its own."""

import logging
import time
import uuid
import zipfile
import zlib
from pathlib import Path

import numpy as np

from gtep.errors import GtepError
from gtep.files import remove
from gtep.lp.program import Program
from gtep.on_disk import require_room
from gtep.solve.ipm.iterate import Iterate
from gtep.solve.ipm.newton import Partition
from gtep.solve.ipm.section import Section
from gtep.solve.resources import Resources
from gtep.solve.runtime.checkpoint import Checkpoint
from gtep.solve.runtime.owners import Each, Owned

_BYTES_PER_COLUMN = 50


class PartsCheckpoint:
    """The checkpoint itself names the latest set of files that is complete."""

    def __init__(self, resources: Resources, program: Program) -> None:
        self._path, self._index = resources.checkpoint, Checkpoint(resources, program)
        self._name = ""

    def resume(self, sections: Owned[Section]) -> float:
        """Put the sections at the stored iterate, if all of it is there. Returns the proven bound."""
        if not (stored := self._index.load("parts")):
            return -np.inf
        self._name = str(stored["name"])
        files = self._files(self._name, sections.count)
        if not all(sections.each(_belongs, files)):
            return -np.inf
        sections.each(_read, files)
        return float(stored["bound"])

    def save(self, parts: Partition, bound: float, *, now: bool = False) -> None:
        if self._path is None or not (now or self._index.is_due):
            return
        started, name = time.monotonic(), uuid.uuid4().hex[:12]
        files = self._files(name, parts.sections.count)
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            require_room(self._path.parent, _BYTES_PER_COLUMN * parts.column_count)
            parts.sections.each(_write, files)
            self._index.save("parts", lambda: {"name": np.array(name), "bound": np.array(bound)}, now=True)
            files, self._name = self._files(self._name, len(files)), name
        except (GtepError, OSError) as error:  # A lost checkpoint is no reason to lose a solve.
            logging.getLogger("gtep.solve").debug("No checkpoint was stored. %s", error)
        remove(files)
        self._index.rest_after(time.monotonic() - started)

    def _files(self, name: str, count: int) -> Each:
        return Each(Path(f"{self._path}.{name}.{number}") for number in range(count))


def _digest(section: Section) -> int:
    form, digest = section.form(), 0
    for array in (form.cost, form.upper, form.rhs, form.matrix.data, form.upper_by_plan.data):
        digest = zlib.crc32(np.ascontiguousarray(array).data, digest)
    return digest


def _write(section: Section, path: Path) -> None:
    with path.open("wb") as file:
        np.savez(file, digest=_digest(section), best_duals=section.best_duals, **section.point._asdict())


def _belongs(section: Section, path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive, np.load(path) as file:
            return archive.testzip() is None and int(file["digest"]) == _digest(section)
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return False


def _read(section: Section, path: Path) -> None:
    with np.load(path) as file:
        section.start_at(Iterate(*(file[name] for name in Iterate._fields)))
        section.best_duals = file["best_duals"]
