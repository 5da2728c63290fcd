"""What a component may add to the reports. Its report.py ends with a `ReportPart`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from gtep.components.registry import parts
from gtep.report.bases import Bases
from gtep.results.outputs import Injection
from gtep.results.record import Results, Tables

Place = Literal["operation", "system", "earnings", "policies", "reliability", "pathway", "accounts"]
"""The first four are in the part on one operating year: under the limits of operation, before or after the
hourly charts, or under the policies. The others are on the page once, and get the tables of all years and
futures: after the summary, under the pathway, or after the costs."""
Basis = Literal["best", "both", "planning", "none"]
"""Whose tables a section gets: the full year's where it is known; those and then the representative days';
those on which the plan was chosen; or the run's own, for figures that say their basis themselves."""
_HAVE_OWN_HEADING = ("system", "earnings", "reliability", "accounts")


@dataclass(frozen=True)
class Section:
    """Shown if the results have rows in `table`, and `content` gives anything."""

    place: Place
    id: str
    title: str
    table: str
    content: Callable[[Tables], Any]
    """A `Table`, or whatever its own template takes as `content`"""
    note: str = ""
    template: str = "table_section.html"
    """What goes under the heading. Its own is named from gtep/components, as in "rps/report.html". It sees
    the page's variables, `content`, and a `Shown` as `section`, from whose id it makes its own ids"""
    rank: int = 100
    """Lower ranks come first, and equal ones in the order of the registry"""
    basis: Basis = "best"


@dataclass(frozen=True)
class Shown:
    """A section with its content on one basis."""

    id: str
    title: str
    note: str
    template: str
    has_own_heading: bool
    content: Any
    tag: str
    plan_is_fixed: bool
    """Then its prices are those of running the plan, and decided nothing"""
    on_days: "Shown | None" = None


@dataclass(frozen=True)
class Verdict:
    """Pass or fail, or None for too close to call. It leads the page."""

    passes: bool | None
    headline: str
    detail: str = ""
    section_id: str = ""


@dataclass(frozen=True)
class Band:
    """Power in the dispatch chart: above the axis if it supplies a zone, and otherwise below."""

    name: str
    colour: str
    injection: Injection
    yearly_column: str = ""
    """MWh in the injection's table. If given, the charts of yearly energy show it too"""


@dataclass(frozen=True)
class Note:
    """A sentence under the policies, or the weeks that drive the build ({span} is "week" or "day")."""

    place: Literal["policies", "weeks"]
    text: str
    applies: Callable[[Results], bool]


@dataclass(frozen=True)
class Rent:
    """A part of what new generators earn, beyond the price of energy and their running cost."""

    kind: Literal["income", "cost", "left_out"]
    name: str
    per_mwh: Callable[[Results, pd.DataFrame], np.ndarray | float] = lambda results, generators: 0.0
    """A row for each of these generators. A cost is negative"""


@dataclass(frozen=True)
class ReportPart:
    MODULE: ClassVar[str] = "report"
    sections: tuple[Section, ...] = ()
    verdicts: tuple[Callable[[Results], Verdict | None], ...] = ()
    """Each is given the whole run"""
    bands: tuple[Band, ...] = ()
    notes: tuple[Note, ...] = ()
    rents: tuple[Rent, ...] = ()
    cost_colours: Mapping[str, str] = field(default_factory=dict)
    """By the name of a `Cost`. Any other gets a colour from its label"""
    other_totals: Mapping[str, str] = field(default_factory=dict)
    """By label, keys of the summary that count the total cost another way"""
    revenue_notes: Mapping[str, str] = field(default_factory=dict)
    """By the header of a column in the table of candidates"""
    emission_limits: Mapping[str, Callable[[Tables], pd.Series]] = field(default_factory=dict)
    """Named lines in a pathway's chart of emissions, in tons by planning year"""


def sections_at(place: Place, bases: Bases) -> list[Shown]:
    def shown(own: Section, results: Results) -> Shown | None:
        tables = bases.stored.tables | results.tables if own.basis == "none" else results.tables
        if not (len(tables.get(own.table, ())) and (content := own.content(tables))):
            return None
        tag, is_fixed = "" if own.basis == "none" else bases.tag(results), results.summary["plan_is_fixed"]
        return Shown(
            own.id, own.title, own.note, own.template, place in _HAVE_OWN_HEADING, content, tag, is_fixed
        )

    def on_its_bases(own: Section) -> Shown | None:
        main = shown(own, bases.best if own.basis in ("best", "both") else bases.planning)
        if own.basis != "both" or not bases.is_checked or not (days := shown(own, bases.planning)):
            return main
        return replace(main, on_days=replace(days, id=f"{own.id}-days")) if main else days

    declared = [own for part in parts(ReportPart) for own in part.sections if own.place == place]
    return list(filter(None, map(on_its_bases, sorted(declared, key=lambda own: own.rank))))


def bands_of(tables: Tables) -> list[Band]:
    return [band for part in parts(ReportPart) for band in part.bands if band.injection.table in tables]


def notes_at(place: str, results: Results) -> list[str]:
    declared = (note for part in parts(ReportPart) for note in part.notes)
    return [note.text for note in declared if note.place == place and note.applies(results)]
