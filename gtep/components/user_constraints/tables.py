"""The table of the user's own constraints, with their shadow prices."""

import numpy as np
import pandas as pd

from gtep.lp.program import USER, USER_PREFIX
from gtep.results.audit.check import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from gtep.results.record import Tables
from gtep.results.solved import ResultTables, Solved
from gtep.solve.presolve.scaling import row_sizes


def user_constraint_table(solved: Solved) -> Tables:
    program = solved.program
    kinds = {"constraint": "str", "label": "str", "hour": "Int32"}
    kinds |= dict.fromkeys(["value", "lower", "upper", "shadow_price", "tolerance"], "float64")
    size = row_sizes(program) if any(block.owner == USER for block in program.constraints.values()) else None
    pieces = [pd.DataFrame(columns=list(kinds)).astype(kinds)]
    for name, block in program.constraints.items():
        if size is not None and block.owner == USER:
            terms = abs(program.matrix[block.span]) @ np.abs(solved.solution.values)
            steps = 1 if block.steps is None else len(block.steps)
            hours = block.steps if block.axis == "hour" else None
            part = {
                "constraint": name.removeprefix(USER_PREFIX),
                "label": np.repeat(np.array(block.labels, dtype=object), steps),
                "hour": None if hours is None else np.tile(hours + 1, len(block.labels)),
                "value": program.matrix[block.span] @ solved.solution.values,
                "lower": program.row_lower[block.span],
                "upper": program.row_upper[block.span],
                "shadow_price": solved.dual(name).ravel() + 0.0,
                "tolerance": ABSOLUTE_TOLERANCE * size[block.span] + RELATIVE_TOLERANCE * terms,
            }
            pieces.append(pd.DataFrame(part).astype(kinds))
    rows = pd.concat(pieces, ignore_index=True)
    has_limit = np.isfinite(rows["lower"]) | np.isfinite(rows["upper"])  # Skipped hours have none.
    return {"user_constraints": rows[has_limit]}


PART = ResultTables(user_constraint_table)
