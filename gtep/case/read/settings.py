from gtep.case.read.settings_files import (  # noqa: F401  SHIM
    gather_settings,
    make_settings,
    parse_assignments,
    read_settings,
    read_solver_options,
    settings_notes,
    settings_warnings,
)
