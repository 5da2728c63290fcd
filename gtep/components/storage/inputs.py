"""Reading storage, and filling in what its tables leave out."""

import numpy as np
import pandas as pd

from gtep.case.case import Case
from gtep.case.operating_years.slots import with_a_column
from gtep.case.problems import shown, some
from gtep.case.read.asset_tables import asset_parsers, explain_cost_in_millions, join_assets
from gtep.case.read.defaults import Assumptions
from gtep.case.read.input_tables import Inputs
from gtep.case.read.parse import TableParser
from gtep.case.read.reading_part import Frames, Reading
from gtep.case.vocabulary.technologies import family, is_pumped
from gtep.components.storage.schema import INFLOW, ROUND_TRIP, STORAGE

FIRM_CREDIT = 0.9
FIRM_HOURS = 4
"""A unit that lasts less than this earns its credit in proportion."""
_MOST_FAULTS = 20


def _read(inputs: Inputs, tables: Frames) -> Frames:
    parsers = asset_parsers(inputs, "storage", ROUND_TRIP)
    explain_cost_in_millions(parsers[1])
    existing, candidates = (_completed(parser) for parser in parsers)
    parts = [existing.assign(invest_per_mw_yr=0.0), candidates.assign(earns_credits=False)]
    return {"storage": join_assets(inputs, parsers, parts, "S", tables["zones"])}


def _completed(parser: TableParser) -> pd.DataFrame:
    table = Assumptions(parser, of_storage=True)
    frame = table.frame
    charge, discharge = (
        frame[name].to_numpy(copy=True) for name in ("charge_efficiency", "discharge_efficiency")
    )
    given = _round_trips(parser) if np.isnan(charge + discharge).any() else np.full(len(frame), np.nan)
    each_way = np.sqrt(
        np.where(np.isnan(given), table.typical(lambda kind: kind.round_trip_efficiency), given)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        for name, other in (("charge_efficiency", discharge), ("discharge_efficiency", charge)):
            table.fill(name, np.where(np.isnan(given / other), each_way, given / other))
        hours = np.nan_to_num((frame["energy_mwh"] / frame["power_mw"]).to_numpy())
    table.fill("capacity_credit", FIRM_CREDIT * np.clip(hours, 0, FIRM_HOURS) / FIRM_HOURS)
    return table.finish()


def _round_trips(parser: TableParser) -> np.ndarray:
    values = parser.values(ROUND_TRIP)
    wrong = (values <= 0) | (values > 1)
    for record in np.flatnonzero(wrong)[:_MOST_FAULTS]:
        message = f"{values[record]:g} is out of range. Give a share, such as 0.85 or 85%."
        parser.report("error", message, ROUND_TRIP, record)
    return np.where(wrong, 1.0, values)


def _question_assumed_pumping(inputs: Inputs, case: Case) -> Case:
    """The default Charging Rate suits a battery, and would turn a dam into pumped storage."""
    with_inflow = with_a_column(case, INFLOW)
    source = inputs.sources.get(STORAGE.name)
    if not (source and len(with_inflow)):
        return case
    parser, rate = inputs.parser(STORAGE, [ROUND_TRIP]), STORAGE.column("charge_rate")
    types, is_assumed = parser.values(STORAGE.column("technology")), np.isnan(parser.values(rate))
    dams = [
        record
        for record, (name, technology) in enumerate(zip(source.keys, types, strict=True))
        if is_assumed[record] and name in with_inflow
        if not (is_pumped(technology) or family(technology, of_storage=True))
    ]
    if dams and not parser.has_error(rate):
        others = f" Likewise {some(shown(source.keys[at]) for at in dams[1:])}." if len(dams) > 1 else ""
        message = (
            f"there is no value, so {shown(source.keys[dams[0]])}, which has inflow, also pumps at its full "
            f"Max Power (MW). Give 0 for a dam without pumps, or else its pumps' share of that power.{others}"
        )
        parser.report("warning", message, rate, dams[0])
    return case


PART = Reading(tables={"storage": _read}, finish=_question_assumed_pumping)
