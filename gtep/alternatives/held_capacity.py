"""The row that keeps an alternative's MW. Its price is the tax or subsidy that makes the plan cheapest."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gtep.lp.extend import with_constraints
from gtep.lp.program import Block, Program
from gtep.model import roles

HELD_ROW = "alternative"
ROOM_MW = 0.01
"""Left between the MW and a requirement that stops them. Without it, that requirement has no finite price."""


def with_mw_held(program: Program, mw_by_column: np.ndarray, most_mw: float) -> Program:
    """Each operating year that has all the row's columns has the row too, so its assets earn its price."""
    block = Block(0, ("system",), owner="alternatives", role=roles.TARGETS)
    row = sparse.csr_array(mw_by_column[None])
    held = with_constraints(program, {HELD_ROW: block}, row, np.array([-np.inf]), np.array([most_mw]))
    read = {name for name, own in program.variables.items() if mw_by_column[own.span].any()}
    parts = (
        replace(part, constraints=part.constraints | {HELD_ROW: HELD_ROW})
        if read <= set(part.variables.values())
        else part
        for part in program.parts
    )
    return replace(held, parts=tuple(parts))
