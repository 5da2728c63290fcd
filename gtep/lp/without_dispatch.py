"""The rules that a plan must meet whatever its dispatch, such as margins, targets and budgets."""

from dataclasses import replace

from gtep.lp.extend import part_of
from gtep.lp.program import NO_HOUR, Program


def without_dispatch(program: Program) -> Program:
    """A relaxation: the blocks of columns that are not hourly, and the rows that read no others."""
    is_hourly = program.column_hours() != NO_HOUR
    variables = [name for name, block in program.variables.items() if block.axis != "hour"]
    constraints = [
        name
        for name, block in program.constraints.items()
        if block.axis is None and not is_hourly[program.matrix[block.span].indices].any()
    ]
    return replace(part_of(program, variables, constraints), parts=())
