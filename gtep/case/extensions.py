from gtep.case.tables.extensions import (  # noqa: F401  SHIM
    cleared,
    completed,
    is_given,
    is_set,
    without_idle_columns,
)
