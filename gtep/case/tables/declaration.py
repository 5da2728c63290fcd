"""How an input table or series is declared. It imports no heavy library, as settings are read with it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import inf, nan
from typing import ClassVar, Literal

from gtep.case.vocabulary.spelling import header_key


@dataclass(frozen=True)
class Column:
    """One column of an input table."""

    header: str
    name: str
    kind: Literal["text", "zone", "number", "share", "flag"]
    """A share is a number that may be written as 5%"""
    meaning: str
    unit: str = ""
    """As the Case holds it. A header in any multiple of it is converted"""
    default: float | str | None = None
    """For an absent column or an empty cell. None makes the column required"""
    assumed: str = ""
    """If set, reading notes where the default is taken. With a default of NaN, it says what stands in"""
    low: float = 0
    high: float = inf
    above_low: bool = False
    """The value may not equal `low`"""
    usual_low: float = 0
    usual_high: float = inf
    """A value outside these two, other than 0, is allowed with a warning"""
    slips: tuple[str, ...] = ()
    """Other units that its values are often in"""
    remedy: str = ""
    """For a value that is out of range"""
    aliases: tuple[str, ...] = ()
    switch: str = ""
    """If set, the column only matters while this setting is on, or this table has rows"""
    may_be_empty: bool = False
    """A Case may hold NaN here, for not given"""
    instead: str = ""
    """The column that a row may give in place of this one"""
    or_instead: str = ""
    """A second such column"""
    per_hour: Literal["", "linear", "compound"] = ""
    """For a share in each hour: how one that is given for another span of time is converted"""
    may_be_infinite: bool = False
    zero_is_empty: bool = False
    is_extension: bool = False
    """Not HOPE's. A table of a Case that lacks it gets its default, and results show it only if in use"""
    varies: Literal["never", "by year", "by year and future"] = "by year and future"
    """Whether an amount may be given again under a tag"""
    is_cap: bool = False
    """An upper limit, which goes on after the last year that gives it"""
    may_begin_later: bool = False
    """If it is given only for later years, it does not apply before them"""
    is_folded: bool = False
    """Reading turns it into something else, so a Case lacks it"""
    or_series: str = ""
    """The series in which a row may have a column in place of this cell"""

    @property
    def is_amount(self) -> bool:
        """Whether it holds numbers."""
        return self.kind in ("number", "share")

    @property
    def stand_ins(self) -> tuple[str, ...]:
        """The columns that a row may give in place of this one."""
        return tuple(filter(None, (self.instead, self.or_instead)))

    @property
    def allowed(self) -> str:
        """The range in words."""
        if self.above_low:
            return f"above {self.low:g}" + (f" and at most {self.high:g}" if self.high < inf else "")
        if self.high < inf:
            return f"from {self.low:g} to {self.high:g}"
        return f"{self.low:g} or more" if self.low > -inf else "any number"


@dataclass(frozen=True)
class Table:
    """One input table: a CSV file, or a sheet of the workbook."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    required: bool = False
    switch: str = ""
    """If set, the table only matters while this setting is on"""
    aliases: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()
    """Headers that HOPE defines and the model has no use for"""
    misplaced: tuple[Column, ...] = ()
    """Columns of other tables that people give here too, where they have no effect. Each `remedy` says why"""
    hourly: str = ""
    """For a series, what its other columns hold"""
    field: str = ""
    """The field of a Case that it goes into. Candidates follow existing assets in one field"""
    noun: str = ""
    """What messages call a row"""
    is_extension: bool = False
    """Not HOPE's, and never required. Unless it is a series, its first column names its rows"""
    is_limit: bool = False
    """A row may begin in a later year"""
    shared_key: Literal["", "summed", "repeated"] = ""
    """If rows may share their first column: whether their amounts add up, or must be the same"""
    load_column: str = ""
    """A column of MW that adds to the load of the row's zone in every hour"""
    most_rows: float = inf

    @property
    def is_asset(self) -> bool:
        """Whether a row may go without a Name."""
        return self.columns[0].header == "Name" and self.columns[0].default == ""

    def column(self, name: str) -> Column:
        """The column with this plain name."""
        return next(column for column in self.columns if column.name == name)

    @property
    def header_keys(self) -> set[str]:
        """What tells the table's header row: its headers and their names without a unit, as keys."""
        return header_keys(self.columns)


def misplaced(remedy: str, *columns: Column) -> tuple[Column, ...]:
    """For `Table.misplaced`."""
    return tuple(replace(column, remedy=remedy) for column in columns)


def header_keys(columns: Iterable[Column]) -> set[str]:
    """`Table.header_keys` for any columns."""
    spellings = [text for column in columns for text in (column.header, *column.aliases)]
    return {header_key(part) for text in spellings for part in (text, text.partition(" (")[0])}


# fmt: off
TIME_COLUMNS = (
    Column("Time Period", "period", "number", "The given day's number, for external_rep_day", default=1,
           switch="external_rep_day"),
    Column("Year", "year", "number", "Puts rows in order, and tells weather years apart", default=nan),
    Column("Month", "month", "number", "1 to 12, or its English name", low=1, high=12),
    Column("Day", "day", "number", "Day of the month", low=1, high=31),
    Column("Hours", "hour", "number", "1 to 24, or 0 to 23", high=24, aliases=("Period", "Hour")),
    Column("Timestamp", "timestamp", "text", "In place of Month, Day and Hours; or a date beside Hours",
           default="", aliases=("Datetime", "Date", "Date/Time", "Time", "Snapshot")),
)
# fmt: on


@dataclass(frozen=True)
class Series(Table):
    """An input table with a row for each hour. Its `field` has a row for each row of `Case.hours`."""

    columns: tuple[Column, ...] = TIME_COLUMNS
    short_name: str = ""
    """For series by year, as the name of a sheet has 31 characters at most"""
    measure: Literal["", "power", "share", "price"] = ""
    """How it is checked, clustered and rescaled. Empty for load and availability, which the core knows"""
    of: Table | None = None
    """The table for any of whose rows it may have a column. Then it needs no reader of its own"""
    share_of: str = ""
    """For a share, the header of its whole"""
    clustered_if: str = ""
    """For a share, the setting that makes it a feature of the days"""

    @property
    def replaced(self) -> Column | None:
        """The column of `of` that it stands in for."""
        return next((c for c in self.of.columns if c.or_series == self.name), None) if self.of else None

    def column_for(self, key: str) -> Column:
        """Its column for one row or zone."""
        if self.measure == "power":
            return Column(key, key, "number", "", "MW", aliases=(f"{key} (MWh)",))
        kind: Literal["share", "number"] = "share" if self.measure == "share" else "number"
        return Column(key, key, kind, "", self.replaced.unit if self.replaced else "")


@dataclass(frozen=True)
class Schema:
    """A component's input tables and series. Each `field` that a Case lacks becomes one of its fields."""

    MODULE: ClassVar[str] = "schema"
    tables: tuple[Table, ...]
    derived: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Further tables of a Case that reading makes, with their columns of text"""
