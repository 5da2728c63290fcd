"""Checking a scenario's data, and measuring what the planning of its jobs needs to know."""

from collections.abc import Iterable
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from gtep.case.data import as_formulated
from gtep.case.edits.add import read_with_rows
from gtep.case.edits.apply import apply_edits
from gtep.case.edits.data import Edit, Rows
from gtep.case.validate import reading_notes, require_valid
from gtep.pipeline.cache.digests import digest, require_unchanged
from gtep.pipeline.cache.views import TableDigests
from gtep.pipeline.stages import SCENARIO_STAGES
from gtep.settings import Settings


class Inspector:
    """Reads a case once for all its scenarios."""

    def __init__(self, folder: Path, added: Rows, files: dict[str, str]) -> None:
        self._case = read_with_rows(folder, added)
        require_unchanged(files)
        self._digests = TableDigests(self._case)

    def facts(self, edits: Iterable[Edit], settings: Settings) -> dict[str, Any]:
        """The fields of `validate.Facts`, or an InputError."""
        case = as_formulated(apply_edits(self._case, edits), settings.formulation)
        return {
            "warnings": require_valid(case, settings),
            "notes": reading_notes(case, settings),
            "view_digests": {
                stage.name: digest(self._digests.of(resolve_name(stage.view)(case)))
                for stage in SCENARIO_STAGES
                if stage.view
            },
            "hours": len(case.hours),
            "columns_per_hour": len(case.zones)
            + len(case.generators)
            + len(case.lines)
            + 3 * len(case.storage),
        }
