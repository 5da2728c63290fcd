"""Generation, transmission and storage expansion planning. docs/python.md describes what is exported here."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gtep.errors import GtepError, InfeasibleError, InputError, SolveError

if TYPE_CHECKING:
    from gtep.adapters.linopy_model import solve_linopy
    from gtep.adapters.pypsa_network import optimize_network
    from gtep.api.model import Model, from_tables, load
    from gtep.api.results import read_results, save_results, write_report
    from gtep.api.workbook import write_workbook
    from gtep.case.case import Case
    from gtep.pipeline.bundle import WORKFLOW
    from gtep.results.horizon.operating_years import operating_year
    from gtep.results.record import Results
    from gtep.settings import Settings

__version__ = "0.2.0"
__all__ = [
    "WORKFLOW",
    "Case",
    "GtepError",
    "InfeasibleError",
    "InputError",
    "Model",
    "Results",
    "Settings",
    "SolveError",
    "from_tables",
    "load",
    "operating_year",
    "optimize_network",
    "read_results",
    "save_results",
    "solve_linopy",
    "write_report",
    "write_workbook",
]

# Imported on first use: every workflow job imports this package, and most need few of these.
_HOMES = {
    "WORKFLOW": "gtep.pipeline.bundle",
    "write_workbook": "gtep.api.workbook",
    "Case": "gtep.case.case",
    "Results": "gtep.results.record",
    "operating_year": "gtep.results.horizon.operating_years",
    "Settings": "gtep.settings",
    "optimize_network": "gtep.adapters.pypsa_network",
    "solve_linopy": "gtep.adapters.linopy_model",
    **dict.fromkeys(["Model", "from_tables", "load"], "gtep.api.model"),
    **dict.fromkeys(["read_results", "save_results", "write_report"], "gtep.api.results"),
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gtep' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
