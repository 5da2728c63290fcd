"""Reading demand response, and its hourly availability."""

import numpy as np
import pandas as pd

from gtep.case.read.asset_tables import join_assets
from gtep.case.read.input_tables import Inputs
from gtep.case.read.reading_part import Frames, Reading
from gtep.case.read.series.series_columns import as_frame, open_series, zone_columns
from gtep.case.read.series.timeline import Timeline
from gtep.components.demand_response.schema import DEMAND_RESPONSE, RESPONSE_SHARE


def _read(inputs: Inputs, tables: Frames) -> Frames:
    parser = inputs.parser(DEMAND_RESPONSE)
    response = join_assets(inputs, [parser], [parser.frame()], "DR", tables["zones"])
    return {"demand_response": response.drop(columns="is_candidate")}


def _read_share(inputs: Inputs, tables: Frames, timeline: Timeline) -> pd.DataFrame:
    response, zones = tables["demand_response"], tables["zones"]["zone"].tolist()
    shares = {zone: np.zeros(len(timeline.hours)) for zone in response["zone"]}
    if shares and inputs.has(RESPONSE_SHARE):
        columns = zone_columns([*zones, *shares])
        forms = [form for column in columns.values() for form in column]
        parser, order = open_series(inputs, RESPONSE_SHARE, forms, timeline)
        for zone, power_mw in response.groupby("zone", sort=False)["power_mw"].sum().items():
            if zone and columns[zone].given(parser):
                values = columns[zone].shares(parser, power_mw)
                shares[zone] = shares[zone] if order is None else np.nan_to_num(values[order])
            elif zone in zones and zone and power_mw > 0 and parser.table.name not in inputs.unreadable:
                parser.report_absent(columns[zone].share, "Add it, as the zone has a row in flexddata.")
        parser.report_spare()
    return as_frame(shares, len(timeline.hours))


PART = Reading(tables={"demand_response": _read}, series={"demand_response_share": _read_share})
