"""What a Type says about a plant: its family, by the usual words, and the values typical of that."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal


@dataclass(frozen=True)
class Family:
    """A kind of generator or store. The values are round figures for a first case; None is no default."""

    name: str
    words: str
    """A Type belongs here if it has one of these words. Those joined by + must all be there"""
    source: Literal["wind", "sun", "water", "earth", "fuel", "store"]
    capacity_credit: float | None = None
    emission_t_per_mwh: float | None = None
    is_renewable: bool = False
    round_trip_efficiency: float | None = None


GENERATOR_FAMILIES = (
    Family("with carbon capture", "ccs ccus capture", "fuel", 0.9),
    Family("offshore wind", "offshore windoff offwind osw wind+off", "wind", 0.25, 0, True),
    Family("wind", "wind onshore windon onwind windfarm", "wind", 0.15, 0, True),
    Family("solar", "solar pv solarpv photovoltaic photovoltaics upv dpv", "sun", 0.1, 0, True),
    Family("hydro", "hydro hydropower hydroelectric ror run+river reservoir", "water", 0.5, 0, True),
    Family("geothermal", "geothermal geo", "earth", 0.9, 0, True),
    Family("nuclear", "nuclear nuc smr", "fuel", 0.9, 0),
    Family("biomass", "biomass bio biogas bioenergy wood", "fuel", 0.9, 0, True),
    Family("waste", "waste msw landfill", "fuel", 0.9),
    Family("lignite", "lignite brown+coal", "fuel", 0.9, 1.15),
    Family("coal", "coal", "fuel", 0.9, 0.95),
    Family("oil", "oil diesel petroleum", "fuel", 0.9, 0.8),
    Family("combined cycle", "ngcc ccgt combined+cycle gas+cc", "fuel", 0.9, 0.37),
    Family("gas turbine", "ngct ocgt peaker combustion+turbine gas+turbine gas+ct", "fuel", 0.9, 0.55),
    Family("gas", "gas ng lng", "fuel", 0.9, 0.45),
)
"""The first that fits is taken."""
STORE_FAMILIES = (
    Family("battery", "battery batteries bess bes lithium li+ion", "store", round_trip_efficiency=0.85),
    Family("pumped hydro", "pumped phs hps psh", "store", round_trip_efficiency=0.8),
)
OTHER_WORDS = "hydrogen h2 csp concentrated concentrating solar+thermal hybrid iron flow"
"""With one of these, a Type is not the plain technology that its other words name."""
_STORE_WORDS = "storage battery batteries bess pumped"


@lru_cache(maxsize=4096)
def family(technology: str, is_store: bool = False) -> Family | None:
    """The family of a generator's or a store's Type, if its words tell."""
    # Both ways, so that NuC and SolarPV stay whole, and OnshoreWind comes apart.
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", technology)
    words = set(re.findall(r"h2|[a-z]+", f"{technology} {parted}".casefold()))

    def fits(listed: str) -> bool:
        return any(words.issuperset(option.split("+")) for option in listed.split())

    found = [one for one in (STORE_FAMILIES if is_store else GENERATOR_FAMILIES) if fits(one.words)]
    if fits(OTHER_WORDS) or len({one.source for one in found}) != 1 or (not is_store and fits(_STORE_WORDS)):
        return None
    return found[0]


def source_of(technology: str) -> str:
    """What drives a generator of this Type, or "" if that is not known."""
    found = family(technology)
    return found.source if found else ""
