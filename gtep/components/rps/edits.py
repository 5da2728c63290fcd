"""Editing renewable targets, whose input table also holds the trades."""

from dataclasses import replace

import pandas as pd

from gtep.case.case import Case
from gtep.case.edits.add import joined
from gtep.case.edits.apply import without
from gtep.case.edits.edit import Edit
from gtep.case.edits.edit_cells import find_column
from gtep.case.edits.editing_part import Editing
from gtep.case.edits.match import Match
from gtep.case.formats.cells import CellError
from gtep.case.problems import refusal, shown
from gtep.case.tables.declaration import Table
from gtep.components.rps.schema import RPS


def _drop_trades(case: Case, table: Table, edit: Edit, match: Match) -> Case | None:
    if table is not RPS or all(find_column(RPS, header) is not RPS.column("buyer") for header in edit.where):
        return None
    if not edit.drop:
        raise CellError("a target belongs to its From_state. To_state only chooses trades to drop.")
    chosen = match.rows(case.rps_trades.rename(columns={"seller": "state"}), table)
    return replace(case, rps_trades=without(case.rps_trades, chosen))


def _after_drop(case: Case, name: str, dropped: pd.DataFrame) -> Case:
    if name != "rps_targets":
        return case
    return replace(
        case, rps_trades=without(case.rps_trades, case.rps_trades["seller"].isin(dropped["state"]))
    )


def _with_added(case: Case, more: Case) -> Case:
    targets = joined(case.rps_targets, more.rps_targets).drop_duplicates(ignore_index=True)
    if clash := targets["state"][targets.duplicated("state")].tolist():
        message = f"{shown(clash[0])} already has another target. Give the same one here, and edit it."
        raise refusal(f"add {RPS.name}", message)
    trades = joined(case.rps_trades, more.rps_trades).drop_duplicates(ignore_index=True)
    tags = joined(case.tagged_values, more.tagged_values[more.tagged_values["table"] == "rps_targets"])
    return replace(case, rps_targets=targets, rps_trades=trades, tagged_values=tags)


PART = Editing(apply=_drop_trades, after_drop=_after_drop, with_added=_with_added)
