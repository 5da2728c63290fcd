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

    def resume(self, sections: Owned[Section]) -> float:
        """Put the sections at the stored iterate, if all of it is there. Returns the proven bound."""
        self._remove_strays()
        if not (stored := self._index.load("parts")):
            return -np.inf
        files = self._files(str(stored["name"]), sections.count)
        if not all(sections.each(_belongs, files)):
            return -np.inf
        sections.each(_read, files)
        return float(stored["bound"])

    def save(self, parts: Partition, bound: float, *, now: bool = False) -> None:
        if self._path is None or not (now or self._index.is_due):
            return
        started, name = time.monotonic(), f"{self._index.key}-{uuid.uuid4().hex[:8]}"
        files = self._files(name, parts.sections.count)
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            require_room(self._path.parent, _BYTES_PER_COLUMN * parts.column_count)
            parts.sections.each(_write, files)
            self._index.save("parts", lambda: {"name": np.array(name), "bound": np.array(bound)}, now=True)
        except (GtepError, OSError) as error:  # A lost checkpoint is no reason to lose a solve.
            logging.getLogger("gtep.solve").debug("No checkpoint was stored. %s", error)
        self._remove_strays()
        self._index.rest_after(time.monotonic() - started)

    def _remove_strays(self) -> None:
        """Earlier sets, and any that a kill cut short."""
        if self._path:
            name = self._index.load("parts").get("name")
            found = self._path.parent.glob(f"{self._path.name}.{self._index.key}-*")
            remove(path for path in found if path.stem != f"{self._path.name}.{name}")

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
