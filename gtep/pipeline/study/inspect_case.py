"""Checking a scenario's data, and measuring what the planning of its jobs needs to know."""

from collections.abc import Iterable
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from gtep.alternatives.capacity import decided_types
from gtep.case.case import Case, as_formulated
from gtep.case.edits.add import read_with_rows
from gtep.case.edits.apply import apply_edits
from gtep.case.edits.edit import Edit, Rows
from gtep.case.operating_years.make_horizon import make_horizon
from gtep.case.operating_years.slots import slots, with_series
from gtep.case.validate import findings_of, reading_notes
from gtep.findings import as_record
from gtep.full_year.job_parts import Part
from gtep.pipeline.cache.digests import digest, require_unchanged
from gtep.pipeline.cache.views import TableDigests, data_view
from gtep.pipeline.stages import SCENARIO_STAGES, Request, Stage, stages_for
from gtep.settings import Settings


class Inspector:
    """Reads a case once for all its scenarios."""

    def __init__(self, folder: Path, added: Rows, files: dict[str, str]) -> None:
        self._case = read_with_rows(folder, added)
        require_unchanged(files)
        self._digests = TableDigests(self._case)

    def facts(self, edits: Iterable[Edit], settings: Settings, has_plan: bool) -> dict[str, Any]:
        """The fields of `validate.Facts`, or an InputError."""
        case = as_formulated(apply_edits(self._case, edits), settings.formulation)
        findings, (years, series) = findings_of(case, settings), slots(case)
        hours = [len(with_series(case, choice).hours) for choice in series]
        stages = stages_for(Request(settings, has_plan, False, bool(len(case.futures))))
        return {
            "warnings": list(map(as_record, findings)),
            "notes": reading_notes(case, settings),
            "view_digests": {
                stage.name: digest(self._digests.of(resolve_name(stage.view)(case)))
                for stage in SCENARIO_STAGES
                if stage.view
            },
            "hours": sum(hours[year.series] for year in years),
            "columns_per_hour": len(case.zones)
            + len(case.generators)
            + len(case.lines)
            + 3 * len(case.storage),
            "operating_years": len(years),
            "planning_years": len(case.planning_years),
            "has_futures": bool(len(case.futures)),
            "decided_types": [*map(list, decided_types(case, settings).items())],
            "parts": {stage.name: _parts(stage, case, settings) for stage in stages if stage.each},
        }


def _parts(stage: Stage, case: Case, settings: Settings) -> list[dict[str, Any]]:
    parts: list[Part] = resolve_name(stage.each)(make_horizon(data_view(case), settings))
    digests = TableDigests([part.reads for part in parts])
    return [
        {"part": list(part.key), "name": part.name, "hours": part.hours}
        | ({"digest": digest(digests.of(part.reads))} if part.reads else {})
        for part in parts
    ]
