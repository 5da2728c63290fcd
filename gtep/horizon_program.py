"""The program of a horizon, in the form that suits its size: one matrix, or with its dispatch detached."""

import time
from dataclasses import replace

import numpy as np

from gtep.case.operating_years.make_horizon import Horizon
from gtep.lp.detach import detach
from gtep.lp.parts import Piece
from gtep.lp.program import Program
from gtep.model.joined_years import Extension, build_horizon, join_years, year_piece
from gtep.model.size import YearSizes
from gtep.on_disk import OnDisk
from gtep.periods.periods import HorizonPeriods
from gtep.settings import Settings
from gtep.solve.by_parts.limits import parts_at_once
from gtep.solve.resources import Progress, Resources
from gtep.solve.runtime.memory import free_bytes
from gtep.solve.runtime.threads import thread_pool


def horizon_program(
    horizon: Horizon,
    periods: HorizonPeriods,
    settings: Settings,
    resources: Resources,
    extend: Extension | None = None,
) -> Program:
    """Detached if it would not fit whole, or is quicker so. Only a few years are then in memory at a time."""
    sizes, count, options = (
        YearSizes.of(horizon, periods, settings),
        len(horizon.years),
        resources.options.parts,
    )
    is_large = sizes.has_real_hours and sum(sizes.each) > options.min_size
    if count == 1 or not (is_large or sizes.whole_bytes > free_bytes(resources)):
        return build_horizon(horizon, periods, settings, extend)

    def detached(number: int) -> Piece:
        piece = year_piece(horizon, number, periods, settings, extend)
        left, rest = detach(piece.program, OnDisk(piece.program, resources.scratch))
        return replace(piece, program=left, detached=rest)

    started, pieces = time.monotonic(), list[Piece]()
    with thread_pool(parts_at_once(sizes.each, resources)) as pool:
        for piece in (map if extend else pool.map)(detached, range(count)):  # A user's code gets no threads.
            pieces.append(piece)
            phase = f"built {len(pieces)} of {count} operating years"
            seconds = time.monotonic() - started
            resources.on_time_left(seconds * (count / len(pieces) - 1))
            resources.on_progress(Progress(phase, seconds, np.nan, np.nan, np.nan))
    return join_years(pieces, horizon, settings)
