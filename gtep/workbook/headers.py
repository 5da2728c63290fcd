"""Headers, units and number formats, from the names of columns. A name ends in its unit."""

import re

_UNITS = {
    "_per_mw_yr": "$/MW-yr",
    "_per_mwh_yr": "$/MWh-yr",
    "_per_unit_yr": "$ a year per unit",
    "_mw_per_yr": "MW/yr",
    "_mwh_per_yr": "MWh/yr",
    "_per_yr": "$/yr",
    "_t_per_mwh": "t/MWh",
    "_mmbtu_per_mwh": "MMBtu/MWh",
    "_per_mmbtu": "$/MMBtu",
    "_per_mwh": "$/MWh",
    "_per_mw": "$/MW",
    "_per_usd": "$/$",
    "_per_t": "$/t",
    "_usd": "$",
    "_mwh": "MWh",
    "_mw": "MW",
    "_tons": "t",
    "_t": "t",
    "_hours": "h",
    "_years": "years",
    "_ppm": "ppm",
}
_DOLLARS = re.compile(r"(^|_)(objective|(lower|upper)_bound|penalties|avoidable_cost)$")
_SHARES = re.compile(
    r"(^|_)(share|gap|attainment|probability|slack|efficiency|capacity_credit|capacity_factor|outage_rate|wacc"
    r"|reserve_margin|(energy|peak|curve|days)_error)$"
)
_YEARS = re.compile(r"(^|_)(year|vintage)$")
_WORDS = {
    "om": "O&M",
    "fom": "fixed O&M",
    "invest": "investment",
    "min": "minimum",
    "max": "maximum",
    "se": "standard error",
    **{
        word: word.upper()
        for word in ("rps", "vre", "itc", "ptc", "wacc", "elcc", "lole", "lolh", "eue", "mw")
    },
    "mwh": "MWh",
}
_HEADERS = {
    "emission_t_per_mwh": "Emission rate (t/MWh)",
    "break_even_per_mw_yr": "Break-even investment ($/MW-yr)",
    "break_even_overnight_per_mw": "Break-even overnight cost ($/MW)",
    "overnight_per_mw": "Overnight cost ($/MW)",
    "covered_share": "Cost covered (%)",
    "clustered": "Representative days",
    "clustered_mw": "On representative days (MW)",
    "objective": "Total cost ($)",
    "full_year_objective": "Full year total cost ($)",
}
_DECIMALS = {"MW": 1, "$/MWh": 2, "$/t": 2, "t/MWh": 3, "MMBtu/MWh": 2, "$/MMBtu": 2, "$/$": 3}
_FOUR_DIGITS = 1000


def unit_of(column: str) -> str:
    """Empty for text, counts and columns whose rows differ in unit."""
    if _SHARES.search(column):
        return "%"
    return "$" if _DOLLARS.search(column) else _split(column)[1]


def header_of(column: str) -> str:
    """As in "Fixed O&M ($)". A header that is already in words stays as it is."""
    if column in _HEADERS or not column.isidentifier():
        return _HEADERS.get(column, column)
    unit = unit_of(column)
    return in_words(_split(column)[0].removeprefix("is_")) + f" ({unit})" * bool(unit)


def measure_of(name: str) -> str:
    """A figure's name without its unit, for a table that gives that apart."""
    return header_of(name).removesuffix(f" ({unit_of(name)})") if name.islower() else name


def in_words(name: str) -> str:
    """From snake_case or CamelCase."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", "_", name).split("_")
    if words[0] == "difference":
        words.insert(1, "in")
    text = " ".join(_WORDS.get(word.lower(), word.lower() if word.istitle() else word) for word in words)
    return text[:1].upper() + text[1:]


def number_format(column: str, unit: str, largest: float, is_whole: bool) -> str:
    """For numbers of one unit. Small ones get more decimals, so that none looks like 0."""
    if unit == "%":
        return "0.0%" if largest >= 0.01 or not largest else "0.0000%"
    if is_whole and _YEARS.search(column):
        return "0"
    if 0 < largest < 1e-4 and not unit:
        return "0.0E+00"
    decimals = _DECIMALS.get(unit, 0)
    if largest < _FOUR_DIGITS and not is_whole:
        decimals = max(decimals, 1 if largest >= 100 else 2 if largest >= 1 or unit else 4)
    return "#,##0" + ("." + "0" * decimals) * bool(decimals)


def _split(column: str) -> tuple[str, str]:
    endings = (ending for ending in _UNITS if column.endswith(ending) and column != ending)
    ending = max(endings, key=len, default="")
    return column.removesuffix(ending), _UNITS.get(ending, "")
