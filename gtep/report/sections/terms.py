"""What the codes of technologies stand for."""

from collections.abc import Iterable

from gtep.report.drawing.colours import in_stack_order

_CODES = {
    "nuc": "nuclear",
    "msw": "municipal solid waste",
    "landfill_ng": "landfill gas",
    "ngcc": "natural gas combined cycle",
    "ccgt": "combined-cycle gas turbine",
    "ngct": "natural gas combustion turbine",
    "ocgt": "open-cycle gas turbine",
    "ngcc_ccs": "natural gas combined cycle with carbon capture",
    "ngct_ccs": "natural gas combustion turbine with carbon capture",
    "smr": "small modular reactor",
    "windon": "onshore wind",
    "windoff": "offshore wind",
    "solarpv": "solar photovoltaics",
    "bes": "battery storage",
    "bess": "battery storage",
    "phs": "pumped hydro storage",
    "caes": "compressed air energy storage",
    "ldes": "long-duration energy storage",
}


def technology_terms(technologies: Iterable[str]) -> dict[str, str]:
    return {
        name: _CODES[name.casefold()] for name in in_stack_order(technologies) if name.casefold() in _CODES
    }
