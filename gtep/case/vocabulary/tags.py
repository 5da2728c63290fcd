"""Tags that give a column or a series again for a year or a future, as in `Demand (MW) [2040, boom]`."""

import re
from collections.abc import Collection
from math import isnan, nan
from typing import NamedTuple

from gtep.case import schema
from gtep.case.problems import shown, some
from gtep.case.tables.declaration import Series
from gtep.case.vocabulary.spelling import header_key, respell, suggestion, tidy
from gtep.case.vocabulary.units import parse_unit

_TAGGED = re.compile(r"(.+?) ?\[([^\[\]]*)\]((?: ?\(.*\))?)")
_YEAR = r"([12]\d{3})"
_LONGEST_HEADER = 300
_SHORT_NAMES = {header_key(series.short_name): series for series in schema.SERIES}
YEAR_HEADERS = ("Year", "Planning year", "Model year", "Target year")
PERIOD_HEADERS = ("Period", "Investment period", "Time Period")
"""These give a row's year only if every cell is one"""


class Tag(NamedTuple):
    """Without a year it is for the first planning year, and without a future for all of them."""

    year: float = nan
    future: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, ["" if isnan(self.year) else f"{self.year:g}", self.future]))


class Scope(NamedTuple):
    """What a case's tags may refer to."""

    first_year: float = nan
    futures: tuple[str, ...] = ()
    years: tuple[float, ...] = ()

    @property
    def is_plain(self) -> bool:
        """Whether the case has neither years nor futures, so that a tag may be just a remark."""
        return isnan(self.first_year) and not self.futures


def split_tag(header: str, futures: Collection[str] = ()) -> tuple[str, Tag] | None:
    """A header's plain part and its tag. A unit in square brackets is no tag, unless it names a future."""
    if "[" not in header or not (found := _TAGGED.fullmatch(tidy(header)[:_LONGEST_HEADER])):
        return None
    plain, text = found[1] + found[3], found[2].strip()
    year, future = nan, text
    if respell([text], futures)[0] not in futures:
        if dated := re.fullmatch(rf"{_YEAR}(?: ?[,;] ?(.+))?", text):
            year, future = float(dated[1]), dated[2] or ""
        elif dated := re.fullmatch(rf"(.+?) ?[,;] ?{_YEAR}", text):
            year, future = float(dated[2]), dated[1]
        elif not text or (
            not plain.endswith((")", "]")) and (parse_unit(text) or re.search("[/$€£¥%]", text))
        ):
            return None
    return plain, Tag(year, respell([future], futures)[0])


def has_rows_by_tag(headers: Collection[str]) -> bool:
    """Whether a table with these headers may be in long form, with a row for each year or future."""
    keys = map(header_key, (*YEAR_HEADERS, *PERIOD_HEADERS, "Future", "Scenario"))
    return not set(keys).isdisjoint(map(header_key, headers))


def column_fault(column: schema.Column, tag: Tag) -> str:
    """Why a column cannot have this tag, if it cannot."""
    if column.name == "round_trip":
        return "a round trip cannot be tagged. Tag Charging efficiency and Discharging efficiency."
    if not column.is_amount or column.varies == "never":
        return (
            f"{column.header} is the same in every year and future. Remove this column. "
            "Capacity that comes or goes is a row of its own, with a First year or a Retirement year."
            if column.unit in ("MW", "MWh")
            else f"{column.header} is the same in every year and future. Remove this column."
        )
    if tag.future and column.varies == "by year":
        return f"{column.header} may vary by year only, as one plan serves all futures. Remove this column."
    return ""


def future_fault(tag: Tag, futures: Collection[str]) -> str:
    """What to say of a tag that names no future."""
    if not tag.future or tag.future in futures:
        return ""
    known = f" The futures are {some(futures)}." if futures else " The case has no futures table."
    hint = suggestion(tag.future, futures) or known
    return (
        f"the tag {shown(tag.future)} is neither a year nor a future.{hint} "
        "Write it as in [2040], [high gas] or [2040, high gas]."
    )


def series_of_year(name: str) -> tuple[Series, int] | None:
    """The series and year of a file stem or sheet, as `load_timeseries_regional [2040]` or `load 2040`."""
    if not (found := re.fullmatch(rf"(\D+?)[\[(]?{_YEAR}[\])]?", header_key(name))):
        return None
    table = schema.find_table(found[1]) or _SHORT_NAMES.get(found[1])
    return (table, int(found[2])) if isinstance(table, Series) else None
