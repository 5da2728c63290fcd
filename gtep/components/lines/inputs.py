"""Reading lines, with their ratings and losses."""

import numpy as np
import pandas as pd

from gtep.case.formats.cells import as_text
from gtep.case.read.asset_tables import asset_parsers, join_assets
from gtep.case.read.input_tables import Inputs
from gtep.case.read.reading_part import Frames, Reading
from gtep.case.read.tagged import TaggedParser
from gtep.components.lines.schema import USUAL_LOSS


def _read(inputs: Inputs, tables: Frames) -> Frames:
    parsers = asset_parsers(inputs, "lines")
    existing, candidates = (_line_table(parser) for parser in parsers)
    parts = [existing.assign(invest_per_yr=0.0), candidates]
    return {"lines": join_assets(inputs, parsers, parts, "L", tables["zones"])}


def _line_table(parser: TaggedParser) -> pd.DataFrame:
    forward, reverse, both = map(parser.table.column, ("forward_mw", "reverse_mw", "both_ways_mw"))
    if len(parser) and not any(map(parser.has, (forward, reverse, both))):
        parser.report_absent(both, "Add it, or a rating for each direction.")
        return parser.frame().drop(columns=both.name).fillna({forward.name: 0, reverse.name: 0})
    lines = parser.frame()
    both_ways_mw = lines.pop(both.name)
    if parser.has(both) and not (parser.has(forward) or parser.has(reverse)):
        # Later checks would name two columns that this table does not have.
        unreadable = parser.try_numbers(parser.cells(both), both.kind)[1]
        for record in np.flatnonzero(~(both_ways_mw >= 0)).tolist():
            if record not in unreadable:
                fault = (
                    f"{both_ways_mw[record]:g} is negative"
                    if both_ways_mw[record] < 0
                    else "there is no value"
                )
                parser.report("error", f"{fault}: it must be 0 or more.", both, record)
        both_ways_mw = both_ways_mw.clip(lower=0).fillna(0)
    for rating, other in ((forward, reverse), (reverse, forward)):
        if len(lines) and not parser.has(rating) and parser.has(other):
            parser.report_absent(rating, f"Give both directional ratings, or only {both.header}.")
        lines[rating.name] = lines[rating.name].fillna(both_ways_mw)
    lines["loss_share"] = _loss_shares(parser, lines["loss_share"].to_numpy())
    return lines


def _loss_shares(parser: TaggedParser, values: np.ndarray) -> np.ndarray:
    """Decide, once for the column and its tagged ones, whether plain numbers are percentages or fractions."""
    declared, values = parser.table.column("loss_share"), values.copy()
    given = {declared: values} | {c: cells for c, _, cells in parser.tagged if c.name == declared.name}
    plain = {
        column: np.array([not as_text(cell).endswith("%") for cell in parser.cells(column)], dtype=bool)
        for column in given
        if parser.has(column) and not parser.headings[column].unit
    }
    numbers = np.concatenate([[0], *(given[column][rows] for column, rows in plain.items())])
    if (largest := np.nanmax(numbers)) <= USUAL_LOSS:
        if largest > 0:
            message = f"read as fractions, as HOPE does, so {largest:g} is a loss of {largest * 100:g}%."
            parser.report("note", f"{message} Write {largest:g}% if you mean that.", declared)
        return values
    message = f"read as percentages, so {largest:g} is a loss of {largest:g}%."
    if doubtful := numbers[(numbers > 0) & (numbers <= 1)].tolist():
        message += (
            f" HOPE would take {max(doubtful):g} for {max(doubtful) * 100:g}%."
            " Write the % sign in the cells to leave no doubt."
        )
    parser.report("warning" if doubtful else "note", message, declared)
    for column, rows in plain.items():
        given[column][rows] /= 100
    return values


PART = Reading(tables={"lines": _read})
