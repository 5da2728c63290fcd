"""Reading the states' targets, and who may sell credits to whom."""

import numpy as np
import pandas as pd

from gtep.case.problems import shown
from gtep.case.read.input_tables import Inputs
from gtep.case.read.reading_part import Frames, Reading
from gtep.case.read.zone_table import read_states
from gtep.components.rps.schema import RPS


def _read(inputs: Inputs, tables: Frames) -> Frames:
    states = set(tables["zones"]["state"]) - {""}
    parser = inputs.parser(RPS)
    rows = parser.frame()
    rows["state"] = read_states(parser, rows, "state", states, matters=rows["target_share"] > 0)
    rows["buyer"] = read_states(parser, rows, "buyer", states, matters=pd.Series(False, rows.index))
    inputs.remember(parser, rows["state"])
    rows = rows[rows["state"].isin(states)]

    targets = rows.dropna(subset="target_share").drop_duplicates(["state", "target_share"])
    first = targets.drop_duplicates("state").set_index("state")["target_share"]
    for record, row in targets[targets.duplicated("state")].iterrows():
        message = _two_targets(row["state"], first[row["state"]], row["target_share"])
        parser.report("error", message, RPS.column("target_share"), record)
    tagged: dict[tuple[str, str], float] = {}
    for column, tag, values in parser.tagged:
        for record, state in rows.loc[~np.isnan(values[rows.index]), "state"].items():
            if (state, str(tag)) not in tagged:
                inputs.tags.append(("rps_targets", state, column.name, *tag, values[record]))
            if (share := tagged.setdefault((state, str(tag)), values[record])) != values[record]:
                parser.report("error", _two_targets(state, share, values[record]), column, record)

    trades = rows.loc[rows["buyer"].isin(states) & (rows["buyer"] != rows["state"]), ["state", "buyer"]]
    trades = trades.drop_duplicates(ignore_index=True).rename(columns={"state": "seller"})
    return {"rps_targets": first.reset_index(), "rps_trades": trades}


def _two_targets(state: str, first: float, second: float) -> str:
    return (
        f"{shown(state)} has two targets, {first:g} and {second:g}. "
        "RPS is the target of From_state: give the same one in all its rows."
    )


PART = Reading(tables={"rps_targets": _read})
