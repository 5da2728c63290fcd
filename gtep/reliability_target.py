"""A limit on the yearly risk of shortfall, as the setting `reliability_target` writes it."""

import re
from collections.abc import Mapping
from typing import NamedTuple

_MEASURES = {
    "days": ("lole_days", "d|days?", 366),
    "hours": ("lolh", "h|hrs?|hours?", 8784),
    "ppm": ("eue_ppm", "ppm", 1e6),
    "MWh": ("eue_mwh", "mwh", 1e12),
}
"""For each unit: its column of outage_risk, its spellings, and a value that no year could exceed"""
_NUMBER = r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_YEARLY = r"(?: ?/ ?| per | a )(?:y|yr|year)"
_WRITTEN = re.compile(rf"({_NUMBER}) ?([a-z]+)(?:{_YEARLY}| in (\d+) years?)?")


class ReliabilityTarget(NamedTuple):
    """The most that the whole system may expect to be short in a year."""

    limit: float
    unit: str
    """days, hours, ppm or MWh"""

    @classmethod
    def parse(cls, text: str) -> "ReliabilityTarget":
        """From `0.1 days`, `3 h/yr` or `1 day in 10 years`. A ValueError says how to write one."""
        found = _WRITTEN.fullmatch(" ".join(text[:100].casefold().split()))
        units = [unit for unit, (_, words, _) in _MEASURES.items() if found and re.fullmatch(words, found[2])]
        if not (found and units and int(found[3] or 1)):
            raise ValueError(
                "Give a number and its unit, for a year: 0.1 days (LOLE), 3 hours (LOLH), or 10 ppm or "
                "150 MWh (unserved energy)"
            )
        limit, most = float(found[1].replace(",", "")) / int(found[3] or 1), _MEASURES[units[0]][2]
        if not 0 < limit < most:
            why = "" if limit else ", as units that can fail always leave some risk"
            raise ValueError(f"It must be above 0{why or f' and below {most:,.0f} {units[0]}'}")
        return cls(limit, units[0])

    @property
    def measure(self) -> str:
        """The column of outage_risk that it limits."""
        return _MEASURES[self.unit][0]

    def __str__(self) -> str:
        return f"{self.limit:.10g} {self.unit}"


def target_in(by_year: Mapping[int, ReliabilityTarget], year: int) -> ReliabilityTarget | None:
    """None before the first year given. Linear up to a later target in the same unit, and else level."""
    before = max((own for own in by_year if own <= year), default=None)
    after = min((own for own in by_year if own > year), default=None)
    if before is None:
        return None
    target = by_year[before]
    if after is None or by_year[after].unit != target.unit:
        return target
    change = (by_year[after].limit - target.limit) * (year - before) / (after - before)
    return target._replace(limit=target.limit + change)
