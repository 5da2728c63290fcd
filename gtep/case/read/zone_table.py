"""Reading the zones, and the states that other tables name."""

import pandas as pd

from gtep.case import schema
from gtep.case.problems import shown
from gtep.case.read.input_tables import Inputs
from gtep.case.read.parse import TableParser
from gtep.case.vocabulary.spelling import respell, suggestion


def read_zones(inputs: Inputs) -> pd.DataFrame:
    """Case.zones. A demand that is not given is left for the load to fill."""
    parser = inputs.parser(schema.ZONES)
    zones = parser.frame()
    if len(zones) and not parser.has(state := schema.ZONES.column("state")):
        zones["state"] = zones["zone"]
        parser.report("note", "not given, so each zone is assumed to be a state of its own.", state)
    first_spelling = {state.casefold(): state for state in reversed(zones["state"].tolist())}
    zones["state"] = pd.Series(respell(zones["state"], first_spelling.values()), dtype="str")
    inputs.remember(parser, zones["zone"])
    inputs.keep_tags(parser, zones["zone"].tolist())
    inputs.names |= {*zones["zone"], *zones["state"]}
    return zones[["zone", "state", "demand_mw", "reserve_margin", "latitude", "longitude"]]


def read_states(
    parser: TableParser, rows: pd.DataFrame, name: str, states: set[str], matters: pd.Series
) -> pd.Series:
    """A column of states as zonedata spells them. HOPE's cases name states that have no zone."""
    column = pd.Series(respell(rows[name].tolist(), states), dtype="str")
    strangers = column[~column.isin(states) & (column != "")].drop_duplicates()
    for record, state in strangers.head(50 if states else 0).items():
        hint = suggestion(state, states - set(column))
        message = f"no zone is in the state {shown(state)}, so its rows have no effect.{hint}"
        parser.report("warning" if matters[record] else "note", message, parser.table.column(name), record)
    return column
