"""Reading the states' carbon limits."""

import numpy as np
import pandas as pd

from gtep.case.operating_years.tagged_values import summed
from gtep.case.read.input_tables import Inputs
from gtep.case.read.reading_part import Frames, Reading
from gtep.case.read.zone_table import read_states
from gtep.components.carbon.schema import CARBON


def _read(inputs: Inputs, tables: Frames) -> Frames:
    states = set(tables["zones"]["state"]) - {""}
    parser = inputs.parser(CARBON)
    rows = parser.frame()
    rows["state"] = read_states(
        parser, rows, "state", states, matters=rows["limit_t"].notna() | bool(parser.tagged)
    )
    inputs.remember(parser, rows["state"])
    given = {CARBON.column("limit_t"): rows["limit_t"].to_numpy()}
    for column, tons in (given | {column: values for column, _, values in parser.tagged}).items():
        for record in np.flatnonzero(tons < 0).tolist():  # The sum would hide these.
            parser.report("error", f"{tons[record]:g} is negative: it must be 0 or more.", column, record)
    rows = rows[rows["state"].isin(states) & ~(rows["limit_t"] < 0)]
    for state, limits in rows.groupby("state", sort=False)["limit_t"] if parser.tagged else ():
        parts = [(tons, parser.tags_of("limit_t", record)) for record, tons in limits.items()]
        inputs.tags += [
            ("carbon_limits", state, "limit_t", *t) for t in summed(parts, inputs.scope.first_year)
        ]
    return {"carbon_limits": by_state(rows)}


def by_state(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.groupby("state", sort=False, as_index=False)[["limit_t"]].sum(min_count=1)


PART = Reading(tables={"carbon_limits": _read})
