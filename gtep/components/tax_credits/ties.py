"""A solve that stops within its gap may leave a little of the production credit unclaimed."""

import numpy as np

from gtep.results.solved import Solved
from gtep.results.ties.ties_part import TieBreaking
from gtep.solve.ties import Ties


def _claim_in_full(now: Solved, ties: Ties) -> None:
    program = now.program
    if not (block := program.variables.get("ptc_output")):
        return
    room_mw = block.of(program.upper) - block.of(ties.values)
    for name in program.constraints.keys() & {"ptc_within_output", "ptc_within_vintages"}:
        room_mw = np.minimum(
            room_mw, -(program.matrix[program.constraints[name].span] @ ties.values).reshape(block.shape)
        )
    ties.move(block.numbers(), block.of(ties.values) + np.maximum(room_mw, 0), block.numbers() - block.start)


PART = TieBreaking(finish=_claim_in_full)
