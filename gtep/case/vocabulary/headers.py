"""Which declared column a user's header stands for, and in which unit."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from gtep.case.formats.cells import CellError
from gtep.case.problems import shown
from gtep.case.schema import CASE_TABLES
from gtep.case.tables.declaration import Column
from gtep.case.vocabulary.spelling import header_key, nearest, tidy
from gtep.case.vocabulary.units import conversion, parse_unit, share_per_time

_BRACKETED = re.compile(r"(.+?) ?(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])")
_TAGGED = re.compile(r".*\[[^\[\]/$€£¥%]*\]")
_CURRENCY = r"[€£¥]|\b[km]?(eur|euros?|gbp)\b"
_SIGN_OF_A_UNIT = re.compile(rf"[/$%]|\b[kmgt]w|^mt\b|{_CURRENCY}", re.IGNORECASE)
_LONGEST_HEADER = 200


class Heading(NamedTuple):
    """A header's column. Its values, times `factor`, are in the column's unit."""

    column: Column
    factor: Fraction = Fraction(1)
    unit: str = ""
    """As written, if the header is none of the declared spellings"""
    span_hours: Fraction | None = None
    """The time for which a share is given, if the unit says so, as %/day does"""
    whole: np.ndarray | None = None
    """By row: if the header gives an amount for a column of shares, what they are shares of"""

    def convert(self, values: Any) -> Any:
        if self.factor != 1:
            values = values * self.factor.numerator / self.factor.denominator
        return self.per_hour(values) if self.whole is None else np.minimum(values / self.whole, 1)

    def per_hour(self, shares: Any) -> Any:
        """From shares in `span_hours` to shares in an hour."""
        if self.span_hours in (None, 1):
            return shares
        hours = float(self.span_hours or 1)
        if self.column.per_hour == "linear":  # Nothing moves by more than its whole capacity.
            return np.minimum(shares / hours, 1)
        possible = np.clip(shares, 0, 1)  # The rest is kept, for the check of the range to find.
        return 1 - (1 - possible) ** (1 / hours) + (shares - possible)

    def require_percentages(self, largest: float) -> None:
        """A spreadsheet saves a cell that shows 5% as 0.05, whatever its header says."""
        if self.span_hours and (self.span_hours < 1 or self.column.per_hour == "compound"):
            return  # 0.5 %/min is a usual ramp, and 0.1 %/h a usual loss.
        if self.column.kind == "share" and self.factor != 1 and 0 < largest <= 1:
            raise CellError(
                f"the header says percent, but no value is above 1, so {largest:g} could be {largest:g}% or "
                f"{largest * 100:g}%. Take the {self.unit} out of the header, and give shares."
            )


class UnitError(CellError):
    """The header names one of `columns`, in a unit that is not understood or does not fit."""

    def __init__(self, header: str, unit: str, columns: list[Column]) -> None:
        self.columns = columns
        self.is_plainly_a_unit = _SIGN_OF_A_UNIT.search(unit) is not None
        """Otherwise it may be a remark, as in AF (summer) or AF (min)"""
        wanted = " or ".join(dict.fromkeys(column.unit or "a share" for column in columns))
        remedy = f"Convert it, and head it {' or '.join(dict.fromkeys(c.header for c in columns))}."
        if re.search(_CURRENCY, unit, re.IGNORECASE):
            remedy = "No currency is converted. If all costs are in this one, write $ for it in the headers."
        elif parse_unit(f"{unit}/yr") and any(conversion(f"{unit}/yr", c.unit) for c in columns):
            remedy = f"Give the cost of one year, not the overnight cost, and head it with {unit}/yr."
        super().__init__(f"the unit of {shown(header)} cannot be converted to {wanted}. {remedy}")


def resolve_header(columns: Iterable[Column], header: str) -> Heading | None:
    """The one of `columns` that a header stands for, or None. A UnitError if only its unit is at fault."""
    return Headers(columns).resolve(header)


def plain_name(case_table: str, header: str) -> str | None:
    """The column of a Case's table that a header, or a plain name, stands for."""
    columns = [column for table in CASE_TABLES[case_table] for column in table.columns]
    with suppress(UnitError):
        if heading := resolve_header(columns, header):
            return heading.column.name
    return next((column.name for column in columns if header_key(column.name) == header_key(header)), None)


class Headers:
    """The spellings of a table's columns, indexed to resolve many headers."""

    def __init__(self, columns: Iterable[Column]) -> None:
        self._spelt: dict[str, Heading] = {}
        self._stems: dict[str, list[tuple[Column, str]]] = {}
        for column in columns:
            for spelling in (column.header, *column.aliases):
                self._spelt.setdefault(header_key(spelling), declared(column, spelling))
                if column.unit or column.kind == "share":
                    stem, unit = split_unit(spelling)
                    self._stems.setdefault(header_key(stem), []).append((column, unit))

    def resolve(self, header: str) -> Heading | None:
        """As `resolve_header`."""
        if heading := self._spelt.get(header_key(header)):
            return heading
        for stem, unit in _splits(tidy(header)[:_LONGEST_HEADER]):
            if not (named := self._stems.get(header_key(stem))):
                continue
            for column, own_unit in named:
                factor = conversion(unit, column.unit)
                # HOPE heads the $/MWh of demand response $/MW.
                if not factor and column.unit and own_unit and not conversion(own_unit, column.unit):
                    factor = conversion(unit, own_unit)
                if factor:
                    return Heading(column, factor, unit)
                if column.per_hour and (rate := share_per_time(unit)):
                    return Heading(column, rate[0], unit, rate[1])
            if header.endswith((")", "]")) or _SIGN_OF_A_UNIT.search(unit):  # AF_min is just another name.
                raise UnitError(header, unit, [column for column, _ in named])
        return None


def declared(column: Column, spelling: str) -> Heading:
    """A column under its header or an alias, whose unit may differ from the Case's, as M$ does."""
    unit = column.unit and split_unit(spelling)[1]
    return Heading(column, (unit and conversion(unit, column.unit)) or Fraction(1))


def split_unit(header: str) -> tuple[str, str]:
    """'Pmax (MW)' as 'Pmax' and 'MW'. Brackets that hold no unit are part of the name."""
    found = header.endswith((")", "]")) and _BRACKETED.fullmatch(header[:_LONGEST_HEADER])
    if found and parse_unit(unit := found[2] or found[3] or ""):
        return found[1], unit
    return header, ""


def misspelling(column: Column, headers: Iterable[str]) -> str | None:
    """The header that is likely a slip for this column: a letter or two off, and in a unit that fits."""
    stems = {}
    for header in headers:
        stem, unit = split_unit(header)
        if not _TAGGED.fullmatch(stem) and (not unit or conversion(unit, column.unit)):
            stems[stem] = header
    for spelling in (column.header, *column.aliases):
        stem = split_unit(spelling)[0]
        if column.is_extension and stem.startswith(("Min ", "Max ")):  # A Duration is no Min duration.
            stems = {own: header for own, header in stems.items() if header_key(own) != header_key(stem[4:])}
        # One letter makes another word of a short name: CCS is no slip for CC.
        if found := nearest(stem, stems, 0.8 if len(stem) > 2 else 1):
            return stems[found]
    return None


def _splits(header: str) -> Iterator[tuple[str, str]]:
    """Each way to part a header into a name and a unit. A year or a future in square brackets is no unit."""
    if _TAGGED.fullmatch(header) and not split_unit(header)[1]:
        return
    if found := _BRACKETED.fullmatch(header):
        yield found[1], found[2] or found[3] or ""
    for gap in re.finditer(r",? in |, ?|[ _]|(?=%$)", header):
        unit = header[gap.end() :]
        if parse_unit(unit) or (_SIGN_OF_A_UNIT.search(unit) and " " not in unit and "(" not in unit):
            yield header[: gap.start()], unit
