"""Numbers as a reader wants them: few digits, and a unit that suits their size."""

import math
import re

import numpy as np
from numpy.typing import ArrayLike

MISSING = "\u2013"
VISIBLE_MW = 0.05
_LARGER_UNITS = {
    "MW": ((1e4, 1e3, "GW"),),
    "MWh": ((1e7, 1e6, "TWh"), (1e4, 1e3, "GWh")),
    "t": ((1e6, 1e6, "Mt"), (1e4, 1e3, "kt")),
    "$": ((1e10, 1e9, "billion $"), (1e7, 1e6, "million $"), (1e4, 1e3, "thousand $")),
}


def unit_for(values: ArrayLike, unit: str) -> tuple[float, str]:
    """The divisor and the name of the unit in which to show these values."""
    sizes = np.abs(np.asarray(values, dtype=float))
    largest = sizes[np.isfinite(sizes)].max(initial=0)
    larger = (option[1:] for option in _LARGER_UNITS.get(unit, ()) if largest >= option[0])
    return next(larger, (1.0, unit))


def number(value: float | None, decimals: int | None = None) -> str:
    """With three significant digits or more, unless `decimals` says otherwise."""
    if value is None or not math.isfinite(value):
        return MISSING
    if abs(value) >= 1e12:
        return f"{value:.2e}"
    if decimals is None:
        decimals = 0 if abs(value) >= 99.95 or abs(value) < 5e-4 else 1 if abs(value) >= 9.995 else 2
        decimals += 5e-4 <= abs(value) < 0.1
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "\u2212")


def quantity(value: float | None, unit: str) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    if unit == "$":
        return money(value)
    if unit == "share":
        return percent(value)
    divisor, name = unit_for(value, unit)
    return f"{number(value / divisor)} {name}".strip()


def money(usd: float) -> str:
    sign, size = "\u2212" if usd <= -0.5 else "", abs(usd)
    for divisor, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if divisor <= size < 1e15:
            return f"{sign}${size / divisor:#.4g}".rstrip(".") + f" {word}"
    return f"{sign}${number(size, 0)}"


def percent(share: float | None) -> str:
    if share is None or not math.isfinite(share):
        return MISSING
    if 0 < share < 1e-6:
        return "< 0.0001%"
    if 0 < share < 1e-3:
        return f"{100 * share:.2g}%"
    return f"{number(100 * share, 3 if 0.999 < share < 0.999995 else None)}%"


def unbroken(text: str) -> str:
    """A number stays on one line with its unit."""
    return re.sub(r" (?=[MG]W\b|[a-z]+illion\b)", "\u00a0", text)


def listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def change(before: float, after: float) -> str:
    """The relative change, signed, where there is one to speak of."""
    if not (before and math.isfinite(before + after)) or abs(after / before - 1) >= 10:
        return MISSING
    share = (after - before) / abs(before)
    return "0%" if abs(share) < 5e-6 else ("+" if share > 0 else "") + f"{number(100 * share)}%"
