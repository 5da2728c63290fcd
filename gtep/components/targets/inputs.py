"""Reading capacity targets, with places and Types spelt as the other tables do."""

import pandas as pd

from gtep.case.read.declared_tables import read_declared
from gtep.case.read.input_tables import Inputs
from gtep.case.read.reading_part import Frames, Reading
from gtep.case.vocabulary.spelling import respell
from gtep.components.targets.counted_assets import target_types
from gtep.components.targets.schema import TARGETS


def _read(inputs: Inputs, tables: Frames) -> Frames:
    targets = read_declared(inputs, TARGETS, tables["zones"]["zone"])
    known = {*tables["generators"]["technology"], *tables["storage"]["technology"]}
    types = ["+".join(target_types(joined, known, respelt=True)) for joined in targets["technology"]]
    targets["technology"] = pd.Series(types, dtype="str")
    targets["state"] = pd.Series(respell(targets["state"], tables["zones"]["state"]), dtype="str")
    return {"capacity_targets": targets}


PART = Reading(tables={"capacity_targets": _read})
