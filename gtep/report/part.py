"""What a component may add to the reports. Its report.py ends with a `ReportPart`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd

from gtep.components.registry import parts
from gtep.results.outputs import Injection
from gtep.results.record import Results, Tables

Place = Literal["operation", "system", "earnings", "policies", "pathway"]
"""In the page of an operating year: under the limits of operation, before or after the hourly charts with a
heading of its own, or under the policies. A section of the pathway gets the stacked tables of all years."""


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
    """Its own is named from gtep/components, as in "rps/report.html", and sees the page's variables"""
    rank: int = 100
    """Lower ranks come first, and equal ones in the order of the registry"""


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
    """A sentence under the policies, or the weeks that drive the build ({span} is "week" or "period")."""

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
class Reason:
    """Why a whole project that loses money may be built all the same."""

    name: str
    explanation: str
    legend: str
    applies: Callable[[Tables], pd.Series]
    """To each row of `candidates`"""


@dataclass(frozen=True)
class ReportPart:
    MODULE: ClassVar[str] = "report"
    sections: tuple[Section, ...] = ()
    bands: tuple[Band, ...] = ()
    notes: tuple[Note, ...] = ()
    rents: tuple[Rent, ...] = ()
    reasons: tuple[Reason, ...] = ()
    cost_colours: Mapping[str, str] = field(default_factory=dict)
    """By the name of a `Cost`. Any other gets a colour from its label"""
    misses: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """By the key of a `Shortfall`: what a plan does, as in "misses its target by", and the unit"""
    revenue_notes: Mapping[str, str] = field(default_factory=dict)
    """By the header of a column in the table of candidates"""
    emission_limits: Mapping[str, Callable[[Tables], pd.Series]] = field(default_factory=dict)
    """Named lines in a pathway's chart of emissions, in tons by planning year"""


def sections_at(place: Place, tables: Tables) -> dict[str, tuple[Section, Any]]:
    """By id, each with its content."""
    declared = sorted((own for part in parts(ReportPart) for own in part.sections), key=lambda own: own.rank)
    found = (
        (own, own.content(tables))
        for own in declared
        if own.place == place and len(tables.get(own.table, ()))
    )
    return {section.id: (section, content) for section, content in found if content}


def bands_of(tables: Tables) -> list[Band]:
    return [band for part in parts(ReportPart) for band in part.bands if band.injection.table in tables]


def notes_at(place: str, results: Results) -> list[str]:
    declared = (note for part in parts(ReportPart) for note in part.notes)
    return [note.text for note in declared if note.place == place and note.applies(results)]
