from gtep.case.edits.edit import (  # noqa: F401  SHIM
    Cell,
    Edit,
    Rows,
)
