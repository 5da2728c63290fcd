"""Checks on lines that are valid cell by cell, and cannot work as meant."""

from collections.abc import Iterator

import numpy as np

from gtep.case.case import Case, full_size_mw
from gtep.case.checks.checks_part import Checks
from gtep.case.checks.places import asset_places
from gtep.case.checks.switched import lacking_columns
from gtep.case.problems import Problem, shown
from gtep.case.tables.extensions import is_given
from gtep.components.lines.reactances import reactance_problems
from gtep.components.lines.schema import LINES
from gtep.settings import Settings


def _each_year(case: Case, settings: Settings) -> list[Problem]:
    problems = []
    for places, lines in asset_places(case, "lines"):
        loops = np.flatnonzero((lines["from_zone"] == lines["to_zone"]) & (lines["to_zone"] != ""))
        if len(loops):
            others = f" Likewise {places.describe(loops[1:])}." if len(loops) > 1 else ""
            message = (
                f"the line ends where it starts, in {shown(lines['to_zone'].iloc[loops[0]])}, so is idle."
            )
            problems.append(places.problem("warning", message + others, LINES.column("to_zone"), loops[0]))
        message = (
            "the line is rated at 0 MW, so DC power flow holds its two ends at one angle, which blocks other "
            "routes between them. To take the line out, empty this cell or remove the row."
        )
        is_shut = is_given(lines, "reactance") & (full_size_mw(lines) == 0) & ~lines["is_candidate"]
        problems += places.first_of("warning", message, "reactance", is_shut)
    return problems


def _once(case: Case, settings: Settings) -> Iterator[Problem]:
    yield from reactance_problems(case, settings)
    yield from lacking_columns(case, settings, LINES, "no line has an X or a Reactance", "reactance")


def _idle_losses(case: Case, settings: Settings) -> list[Problem]:
    message = "not used, as transmission_loss is 0. Set that to 1 to charge these losses."
    return [
        Problem("note", message, places.file, column=places.header(places.table.column("loss_share")))
        for places, lines in asset_places(case, "lines")
        if (lines["loss_share"] > 0).any() and not settings.transmission_loss
    ]


PART = Checks(_each_year, _once, _idle_losses)
