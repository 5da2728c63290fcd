"""Units as people write them in headers: MW, $/kW-yr, M$, kg CO2/MWh, %."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

Kind = frozenset[tuple[str, int]]
_PER_MWH = {("MW", -1), ("h", -1)}


class Unit(NamedTuple):
    """A multiple of a product of MW, h, yr, $, t, MMBtu and degrees."""

    size: Fraction
    kind: Kind
    """Each of those with its power. Empty for a share"""


_MULTIPLES = {"k": 10**3, "thousand": 10**3, "000": 10**3, "m": 10**6, "mm": 10**6, "mn": 10**6}
_MULTIPLES |= {"mio": 10**6, "million": 10**6, "b": 10**9, "bn": 10**9, "billion": 10**9}
_WATTS = {f"{prefix}w": Fraction(1000) ** power for power, prefix in enumerate(["", "k", "m", "g", "t"], -2)}
_POUND_T = Fraction("0.00045359237")
_GJ_MMBTU = 1 / Fraction("1.05505585262")
MMBTU_PER_MWH = Fraction("3.6") * _GJ_MMBTU
_HOURS_PER_YEAR = 8760
# Years are kept apart from hours, or $/MW/yr would convert to $/MWh; and fuel from electricity likewise.
_SIZES: dict[tuple[str, ...], Mapping[str, Fraction | int]] = {
    (): {"% pct percent": Fraction(1, 100), "pu share fraction ratio 0-1 -": 1},
    ("MW",): {f"{name} {name}e {name}el {name}ac": size for name, size in _WATTS.items()},
    ("MW", "h"): {f"{name}h {name}he": size for name, size in _WATTS.items()},
    ("h",): {"h hr hrs hour hours": 1, "min minutes": Fraction(1, 60), "d day days": 24},
    ("yr",): {"y a yr yrs year years annum": 1, "mo month": Fraction(1, 12)},
    ("$",): {"$": Fraction(1), "c ct cent cents ¢": Fraction(1, 100)}
    | {f"{name}$ ${name}": Fraction(size) for name, size in _MULTIPLES.items()},
    ("t",): {"t ton tons tonne tonnes metricton metrictons": 1, "kt": 1000, "megatonne mmt": 10**6}
    | {"kg": Fraction(1, 1000), "g": Fraction(1, 10**6), "lb lbs": _POUND_T}
    | {"shortton shorttons": 2000 * _POUND_T},
    ("MMBtu",): {"mmbtu dth": Fraction(1), "btu": Fraction(1, 10**6), "therm": Fraction(1, 10)}
    | {f"{prefix}j": _GJ_MMBTU * Fraction(1000) ** power for power, prefix in enumerate("kmgt", -2)}
    | {f"{name}hth": size * MMBTU_PER_MWH for name, size in _WATTS.items()},
    ("degrees",): {"degrees degree deg °": 1},
}
_WORDS = {
    word: (Fraction(size), bases)
    for bases, sizes in _SIZES.items()
    for words, size in sizes.items()
    for word in words.split()
}
_RESPELLINGS = (
    (r"\s*-?co2-?(eq?)?", ""),
    (r"us\$|usd|dollars?", "$"),
    (r"(19|20)\d\d ?(?=[km]?\$)|(?<=\$) ?(19|20)\d\d", ""),  # The year of the money's value.
    (r"\b(thousand|million|billion)s", r"\1"),
    (rf"'?\b({'|'.join(_MULTIPLES)}) (of )?\$", r"\1$"),
    (rf"\$ ?'?({'|'.join(_MULTIPLES)})\b", r"$\1"),
    (r"\b(metric|short) ton(?:ne)?", r"\1ton"),
    (r"\bmillion (metric)?t(on(ne)?s?)?\b", "megatonne"),
    (r"wh[ -]?\(?(th|thermal|fuel)\b\)?", "whth"),
    (r"p\.u\.?|per unit", "pu"),
    (r"\bper\b", "/"),
)


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit | None:
    """None unless every word is understood. All that follows a / divides, as in $/kW-yr."""
    text = unicodedata.normalize("NFKC", text).replace("_", " ")
    # MT and mt stand for a metric ton as often as for a million of them, so only Mt is read.
    text = re.sub(r"\bMt(?=\b|CO)", "megatonne ", text).casefold().strip()
    for pattern, spelling in _RESPELLINGS:
        text = re.sub(pattern, spelling, text)
    size, powers = Fraction(1), Counter[str]()
    for position, part in enumerate(text.split("/")):
        whole = part.replace(" ", "")
        words = [whole] if whole in _WORDS else re.findall(r"[^-\s*·.()]+", part)
        if not words or (len(words) > 1 and not position):
            return None
        for word in words:
            if word not in _WORDS:
                return None
            multiple, bases = _WORDS[word]
            if position and multiple == 24:  # $/MW-day is a fixed cost.
                multiple, bases = Fraction(1, 365), ("yr",)
            size *= 1 / multiple if position else multiple
            powers.update(dict.fromkeys(bases, -1 if position else 1))
    return Unit(size, frozenset((base, power) for base, power in powers.items() if power))


def conversion(written: str, wanted: str) -> Fraction | None:
    """What to multiply by, or None if the one is no multiple of the other. An empty `wanted` is a share."""
    source, target = parse_unit(written), parse_unit(wanted or "share")
    if source is None or target is None:
        return None
    if ("MMBtu", -1) in target.kind and source.kind == target.kind - {("MMBtu", -1)} | _PER_MWH:
        return source.size / MMBTU_PER_MWH / target.size  # Of a fuel, a MWh can only be one of heat.
    kinds = [target.kind]
    # A yearly sum may go without its /yr. But $/MW would be an overnight cost, and MW no rate of building.
    if "MW" not in dict(target.kind):
        kinds.append(target.kind - {("yr", -1)})
    return source.size / target.size if source.kind in kinds else None


def share_per_time(written: str) -> tuple[Fraction, Fraction] | None:
    """A unit such as %/day, as the size of its share and the hours of its span."""
    share, _, span = re.sub(r"(?i)\bper\b(?! unit)", "/", written.replace("_", " ")).partition("/")
    size = Fraction(1) if share.strip() == "1" else conversion(share, "")
    hours = conversion(span, "h") or (conversion(span, "yr") or 0) * _HOURS_PER_YEAR
    return (size, Fraction(hours)) if size and hours else None
