"""Checking a scenario's data, and measuring what the planning of its jobs needs to know."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from gtep.case.edits.apply import apply_edits
from gtep.case.edits.data import Edit
from gtep.case.load import read_case
from gtep.case.validate import require_valid
from gtep.pipeline.digests import digest, require_unchanged
from gtep.pipeline.views import TableDigests, clustering_view
from gtep.settings import Settings


class Inspector:
    """Reads a case once for all its scenarios."""

    def __init__(self, folder: Path, files: dict[str, str]) -> None:
        self._case = read_case(folder)
        require_unchanged(files)
        self._digests = TableDigests(self._case)

    def facts(self, edits: Iterable[Edit], settings: Settings) -> dict[str, Any]:
        """The fields of `validate.Facts`, or an InputError."""
        case = apply_edits(self._case, edits)
        return {
            "warnings": require_valid(case, settings),
            "notes": list(case.notes),
            "data_digest": digest(self._digests.of(case)),
            "clustering_digest": digest(self._digests.of(clustering_view(case))),
            "hours": len(case.hours),
            "columns_per_hour": len(case.zones)
            + len(case.generators)
            + len(case.lines)
            + 3 * len(case.storage),
        }
