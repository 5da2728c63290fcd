"""What a component gives to a scenario's edits, where its declarations are not enough."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from gtep.case.case import Case
from gtep.case.edits.edit import Edit
from gtep.case.edits.match import Match
from gtep.case.tables.declaration import Table
from gtep.case.vocabulary.headers import Heading


@dataclass(frozen=True)
class Editing:
    MODULE: ClassVar[str] = "edits"
    apply: Callable[[Case, Table, Edit, Match], Case | None] = lambda case, table, edit, match: None
    """Makes an edit in its own way, or leaves it to the usual one"""
    headings: Callable[[Case, Table, str], list[Heading]] = lambda case, table, header: []
    """The columns that a header gives in other terms, if it is none of the table's own"""
    after_drop: Callable[[Case, str, pd.DataFrame], Case] = lambda case, name, dropped: case
    """Removes what depends on the rows that were dropped from any table of the Case"""
    with_added: Callable[[Case, Case], Case] = lambda case, more: case
    """Takes the added rows of a HOPE table that holds no assets, from a Case that has only those"""
