"""What a Type says about a plant: its family, by the usual words, and the values typical of that."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal


@dataclass(frozen=True)
class Family:
    """A kind of generator or storage. Its values are round figures for a first case; None is no default."""

    name: str
    words: str
    """A Type belongs here if it has one of these words. Those joined by + must all be there"""
    source: Literal["wind", "sun", "water", "earth", "fuel", "storage"]
    capacity_credit: float | None = None
    emission_t_per_mwh: float | None = None
    is_renewable: bool = False
    round_trip_efficiency: float | None = None
    unit_size_mw: float | None = None
    """Of a new unit, for sampled outages"""


GENERATOR_FAMILIES = (
    Family("with carbon capture", "ccs ccus capture", "fuel", 0.9, unit_size_mw=400),
    Family("offshore wind", "offshore windoff offwind osw wind+off", "wind", 0.25, 0, True),
    Family("wind", "wind onshore windon onwind windfarm", "wind", 0.15, 0, True),
    Family("solar", "solar pv solarpv photovoltaic photovoltaics upv dpv", "sun", 0.1, 0, True),
    Family(
        "hydro",
        "hydro hydropower hydroelectric ror run+river reservoir",
        "water",
        0.5,
        0,
        True,
        unit_size_mw=100,
    ),
    Family("geothermal", "geothermal geo", "earth", 0.9, 0, True, unit_size_mw=50),
    Family("nuclear", "nuclear nuc smr", "fuel", 0.9, 0, unit_size_mw=1000),
    Family("biomass", "biomass bio biogas bioenergy wood", "fuel", 0.9, 0, True, unit_size_mw=50),
    Family("waste", "waste msw landfill", "fuel", 0.9, unit_size_mw=25),
    Family("lignite", "lignite brown+coal", "fuel", 0.9, 1.15, unit_size_mw=600),
    Family("coal", "coal", "fuel", 0.9, 0.95, unit_size_mw=600),
    Family("oil", "oil diesel petroleum", "fuel", 0.9, 0.8, unit_size_mw=50),
    Family("combined cycle", "ngcc ccgt combined+cycle gas+cc", "fuel", 0.9, 0.37, unit_size_mw=500),
    Family(
        "gas turbine",
        "ngct ocgt peaker combustion+turbine gas+turbine gas+ct",
        "fuel",
        0.9,
        0.55,
        unit_size_mw=200,
    ),
    Family("gas", "gas ng lng", "fuel", 0.9, 0.45, unit_size_mw=200),
)
"""The first that fits is taken."""
PUMPED_HYDRO = Family(
    "pumped hydro", "pumped phs hps psh", "storage", round_trip_efficiency=0.8, unit_size_mw=250
)
STORAGE_FAMILIES = (
    Family(
        "battery",
        "battery batteries bess bes lithium li+ion",
        "storage",
        round_trip_efficiency=0.85,
        unit_size_mw=50,
    ),
    PUMPED_HYDRO,
)
OTHER_WORDS = "hydrogen h2 csp concentrated concentrating solar+thermal hybrid iron flow"
"""With one of these, a Type is not the plain technology that its other words name."""
_STORAGE_WORDS = "storage battery batteries bess pumped"
_OTHER_STORAGE_WORDS = "storage flywheel flywheels caes ldes ess"
_CAPTURE_WORDS = "ccs ccus capture beccs sequestration"
_NO_CAPTURE_WORDS = "no non without unabated ready"


@lru_cache(maxsize=4096)
def family(technology: str, of_storage: bool = False) -> Family | None:
    """The family of a generator's or a storage unit's Type, if its words tell."""
    families = STORAGE_FAMILIES if of_storage else GENERATOR_FAMILIES
    found = [one for one in families if _has(technology, one.words)]
    is_other = _has(technology, OTHER_WORDS) or (not of_storage and _has(technology, _STORAGE_WORDS))
    if is_other or len({one.source for one in found}) != 1:
        return None
    return found[0]


def source_of(technology: str) -> str:
    """What drives a generator of this Type, or "" if that is not known."""
    found = family(technology)
    return found.source if found else ""


def is_storage(technology: str) -> bool:
    """Whether a Type names storage alone, and so neither a hybrid plant nor a hydro reservoir."""
    sources = {one.source for one in GENERATOR_FAMILIES if _has(technology, one.words)}
    if any(_has(technology, one.words) for one in STORAGE_FAMILIES):
        return not _has(technology, "hybrid") and sources <= ({"water"} if is_pumped(technology) else set())
    return _has(technology, _OTHER_STORAGE_WORDS) and not (sources or _has(technology, "hybrid csp"))


def is_pumped(technology: str) -> bool:
    """Whether a Type says that it pumps water."""
    return _has(technology, f"{PUMPED_HYDRO.words} pump pumps pumping")


def captures_carbon(name: str) -> bool:
    """Whether the name of a Type, or of a fuel, says that CO2 is captured."""
    return _has(name, _CAPTURE_WORDS) and not _has(name, _NO_CAPTURE_WORDS)


def _has(technology: str, listed: str) -> bool:
    return any(_words(technology).issuperset(option.split("+")) for option in listed.split())


@lru_cache(maxsize=4096)
def _words(technology: str) -> frozenset[str]:
    # Both ways, so that NuC and SolarPV stay whole, and OnshoreWind comes apart.
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", technology)
    return frozenset(re.findall(r"h2|[a-z]+", f"{technology} {parted}".casefold()))
