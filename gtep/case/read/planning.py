"""From the tables of years, futures, fuels and capacity targets to those of a Case."""

import numpy as np
import pandas as pd

from gtep.case import schema
from gtep.case.data import target_types
from gtep.case.read.inputs import Inputs
from gtep.case.spelling import respell


def read_keyed(inputs: Inputs, table: schema.Table) -> pd.DataFrame:
    """A table whose first column tells its rows apart."""
    parser = inputs.parser(table)
    rows = parser.frame()
    key = table.columns[0].name
    if table is schema.YEARS and (rows[key].abs() < 1e9).all() and (rows[key] == np.round(rows[key])).all():
        rows[key] = rows[key].astype(int)
    inputs.remember(parser, rows[key])
    return rows


def read_targets(inputs: Inputs, zones: pd.DataFrame, technologies: set[str]) -> pd.DataFrame:
    """Case.capacity_targets, with places and Types spelt as the other tables do."""
    targets = read_keyed(inputs, schema.TARGETS)
    spelt = {name: respell(targets[name], zones[name]) for name in ("state", "zone")}
    spelt["technology"] = [
        whole if whole in technologies else "+".join(respell(target_types(whole), technologies))
        for whole in respell(targets["technology"], technologies)
    ]
    return targets.assign(**{name: pd.Series(texts, dtype="str") for name, texts in spelt.items()})
