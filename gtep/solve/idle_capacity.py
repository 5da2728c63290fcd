"""Take back what an interior point builds only because it costs nothing."""

import numpy as np

from gtep.lp.program import NO_HOUR, Program
from gtep.solve.options import Options
from gtep.solve.presolve.scaling import typical_flow
from gtep.solve.solution import Solution, moved_to
from gtep.solve.ties import Ties


def without_idle_capacity(program: Program, found: Solution, options: Options) -> Solution:
    """Costless capacity, and the level of costless storage, come as near to 0 as the dispatch allows."""
    if found.method != "decompose":  # A vertex has none.
        return found
    is_far = np.abs(found.values) > options.ties.idle_over_flow * typical_flow(program, options.scaling)
    is_costless = (program.cost == 0) & (program.lower < program.upper) & (found.values != 0)
    columns = np.flatnonzero(is_costless & ((program.column_hours() == NO_HOUR) | is_far))
    if not len(columns):
        return found
    ties = Ties(program, found, options)
    ties.minimise([columns], np.ones(len(program.cost)))
    return moved_to(program, found, ties.values)
