"""Telling a column that is only carried along from one that was meant to change the plan."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from gtep.case import schema
from gtep.case.formats.cells import as_text
from gtep.case.tables.declaration import Column, Table, header_keys
from gtep.case.vocabulary.spelling import header_key

_YEAR = r"(19|20|21)\d\d"
_DATE_WORDS = re.compile(
    r"\b(years?|yr|dates?|vintage|life|lifetime|lifespan|cod|online|offline|built|closure|expiry"
    r"|(de)?commission\w*|retire\w*)\b"
)
_DATE_CELL = re.compile(rf"{_YEAR}(\.0*|[-/.]\d\d?([-/.]\d\d?)?([ T][\d:]+)?)?|(\d\d?[-/.]){{1,2}}{_YEAR}")
_LABEL_WORDS = re.compile(r"\b(id|code|number|no|bus|node|zip|name|source|notes?|comments?|remarks?)\b")
_MONEY_WORDS = re.compile(
    r"[$€£¥¢]|\b([km]?(usd|eur|gbp)|costs?|prices?|capex|opex|[fv]om|[fv]?o&m|tax|subsidy|tariff|fees?"
    r"|ptc|itc|penalty|payment|budget|wacc|discount|interest|invest\w*|annuity)\b"
)
_FLAG_WORDS = re.compile(
    r"^(is|has|can|must)\b|\b(flag|status|(in)?active|(en|dis)abled?|(in|ex)cluded?|in service"
    r"|extendable|committable|mustrun)\b"
)
_FLAG_CELLS = {"true", "false", "yes", "no", "y", "n"}
_OTHER_NAMES = {
    "availability_factor": r"availability( factor)?|capacity factor|cf|p max pu",
    "outage_rate": r"(forced )?outage( rate)?|efor ?d?",
    "sampled_outage_rate": r"(forced )?outage( rate)?|efor ?d?|unavailability",
    "repair_hours": r"(mean |average )?(repair|outage) (duration|length|hours)|time to repair",
    "unit_count": r"(n|no\.?|num(ber)?|#) ?(of )?units|units? count|count|quantity",
    "unit_size_mw": r"(unit|block|module) (capacity|size|mw|rating)|mw per unit",
    "last_year": r"(last|final|end) (build )?year( built)?|build (until|by)",
    "emission_t_per_mwh": r"(co2|carbon|emissions?)( emissions?)?( rate| intensity| factor)?",
    "co2_t_per_mmbtu": r"(co2|carbon|emissions?|ef)( emissions?)?( content| rate| intensity| factor)?",
    "capacity_credit": r"elcc|capacity value|firm( capacity)?|de ?rating( factor)?",
    "min_output_mw": r"min(imum)? (load|output|power|generation|stable \w+)|p min pu",
    "loss_share": r"(line )?loss(es)?( rate)?",
    "self_discharge_share": r"standing loss(es)?",
    "charge_efficiency": r"efficiency store",
    "discharge_efficiency": r"efficiency dispatch",
    "demand_mw": r"(peak )?(load|demand)|peak",
    "reserve_margin": r"(planning )?reserve margin|prm",
}
"""What other tools call a column, where the unit or the meaning may differ too much to read it"""
_KEEP = "If it is only for information, start its header with #."
_CELLS_LOOKED_AT = 1000


class Doubt(NamedTuple):
    """A warning about a column that is not used."""

    message: str
    switch: str = ""


def is_remark(header: str) -> bool:
    """Whether the user has marked a column as being for information."""
    return header.startswith("#")


def doubt_about(table: Table, header: str, cells: Iterable[Any], absent: Sequence[Column]) -> Doubt | None:
    """Why an unused column may matter, if it may. `absent` are the optional columns that the table lacks."""
    if table.hourly or not header or is_remark(header):
        return None
    whole = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", header[:200]).casefold()
    name = re.split(r" ?[(\[]", whole)[0]
    texts = [text.casefold() for text in map(as_text, list(cells)[:_CELLS_LOOKED_AT]) if text]
    is_zero = all(re.fullmatch(r"0[.,]?0*", text) for text in texts)

    def doubt(kind: str, remedy: str, switch: str = "") -> Doubt:
        return Doubt(
            f"the column looks like {kind}, and is not used. {remedy} {_KEEP}".replace("  ", " "), switch
        )

    for column in table.misplaced:
        if header_key(name) in header_keys([column]):
            return (
                None if is_zero else Doubt(f"the column is not used: {column.remedy} {_KEEP}", column.switch)
            )
    for column in absent:
        if column.name in _OTHER_NAMES and re.fullmatch(_OTHER_NAMES[column.name], name):
            return doubt(column.header, "If it is that, head it so.", column.switch)
    if _MONEY_WORDS.search(whole) and not re.fullmatch(r".* year", name):
        if is_zero or (_LABEL_WORDS.search(name) and not any(text[0].isdigit() for text in texts)):
            return None
        return doubt("a cost or a price", _offer(c for c in table.columns if "$" in c.unit), _switch_of(name))
    if year := re.search(rf"(?<![\d$]){_YEAR}(?![\d$])", whole):
        return doubt(f"values for {year[0]}", _tag_remedy(table, year[0]))
    is_plain = name == whole and not _LABEL_WORDS.search(name)
    if _DATE_WORDS.search(re.sub(r"(/|per |-) ?(yr|year)", "", whole)) or (
        is_plain and all(map(_DATE_CELL.fullmatch, texts))
    ):
        return doubt("a year or a date", _date_remedy(table))
    # HOPE's cases mark groups of zones, as with Flag_MD. And a Flag that is never set changes nothing.
    if name.startswith("flag") and (table is schema.ZONES or is_zero):
        return None
    if _FLAG_WORDS.search(name) or (texts and _FLAG_CELLS.issuperset(texts)):
        flags = _offer(column for column in table.columns if column.kind == "flag")
        return doubt("a flag", f"Every row counts, so delete any that should not. {flags}")
    if header_key(header) in ("future", "scenario"):
        return doubt("the names of futures", "Rows by future need a futures table, and a column Future.")
    return None


def _offer(columns: Iterable[Column]) -> str:
    headers = [column.header for column in columns]
    return f"To use it, give it as one of: {', '.join(headers)}." if headers else ""


def _switch_of(name: str) -> str:
    return "commitment" if re.search(r"\b(start|shut) ?(up|down)?\b", name) else ""


def _tag_remedy(table: Table, year: str) -> str:
    varying = next((c for c in table.columns if c.is_amount and c.varies != "never"), None)
    if varying is None:
        return ""
    return f"Head it with what it gives, as in {varying.header} [{year}], in a case with planning_years."


def _date_remedy(table: Table) -> str:
    dates = [c for c in table.columns if c.name in ("first_year", "retirement_year", "lifetime_years")]
    if dates:
        return f"{_offer(dates)} Values by year need a Name, a column Year and a row for each year."
    if any(column.is_amount and column.varies != "never" for column in table.columns):
        return "Rows by year need a planning_years table, and a column Year."
    return ""
