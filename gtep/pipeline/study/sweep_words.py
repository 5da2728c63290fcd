"""What a swept edit changes, for a reader who has not seen the study's file."""

from gtep.case.edits.edit import Edit
from gtep.case.problems import some


def sweep_meaning(edit: Edit) -> str:
    values = (value if isinstance(value, list) else [value] for value in edit.where.values())
    tables = edit.table if isinstance(edit.table, list) else [edit.table]
    whose = ", ".join(map(some, values)) or f"all of {some(tables)}"
    how = "set to this value" if edit.scale is None else "as a multiple of the case's"
    return f"{edit.column} of {whose}, {how}"
