"""Reading the hourly outage rates."""

import pandas as pd

from gtep.case.outage_units import rate_headers
from gtep.case.problems import shown, some
from gtep.case.read.input_tables import Inputs
from gtep.case.read.reading_part import Frames, Reading
from gtep.case.read.series.series_columns import as_frame, read_named
from gtep.case.read.series.timeline import Timeline
from gtep.case.schema import ASSET_TABLES
from gtep.case.vocabulary.spelling import suggestion
from gtep.components.outages.schema import HOURLY_RATE


def _read_rates(inputs: Inputs, tables: Frames, timeline: Timeline) -> pd.DataFrame:
    if not inputs.has(HOURLY_RATE):
        return as_frame({}, len(timeline.hours))
    names = rate_headers(tables[name] for name in ASSET_TABLES)

    def fault(header: str) -> str:
        hint = suggestion(header, names) or f" Those are {some(names) or 'none'}."
        return f"{shown(header)} is not the Name or Type of a generator, storage unit or line.{hint}"

    lack = "no asset has a column. Head each with a Name or a Type."
    return read_named(inputs, HOURLY_RATE, names, timeline, lack, fault)


PART = Reading(series={HOURLY_RATE.field: _read_rates})
