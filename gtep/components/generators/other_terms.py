"""Columns that give a declared one in other terms, and need the rest of the row to be converted."""

from dataclasses import replace
from math import nan

import numpy as np

from gtep.case import schema
from gtep.case.read.asset_tables import report_first
from gtep.case.read.tagged import TaggedParser
from gtep.case.tables.declaration import Column
from gtep.case.vocabulary.spelling import respell
from gtep.case.vocabulary.units import MMBTU_PER_MWH

_UP, _DOWN, _HEAT_RATE = map(
    schema.GENERATORS.column, ("ramp_up_share", "ramp_down_share", "heat_rate_mmbtu_per_mwh")
)
_MOST_HEAT_RATE_MISMATCH = 0.2
"""A fuel's higher and lower heating values differ by up to 18%, which is hydrogen's."""


def _in_mw(ramp: Column) -> Column:
    header, *aliases = (f"{spelling} (MW/h)" for spelling in (ramp.header, *ramp.aliases))
    changes = {"header": header, "name": f"{ramp.name}_mw_per_h", "aliases": tuple(aliases)}
    return replace(ramp, kind="number", unit="MW/h", per_hour="", **changes)  # type: ignore[arg-type]


_BOTH_WAYS = replace(_UP, header="Ramp rate", name="ramp_share", aliases=("Ramp", "Ramp limit"))
RAMPS = {
    _in_mw(_UP): (_UP,),
    _in_mw(_DOWN): (_DOWN,),
    _BOTH_WAYS: (_UP, _DOWN),
    _in_mw(_BOTH_WAYS): (_UP, _DOWN),
}
"""Each with the columns that it gives"""
EFFICIENCY = Column(
    "Efficiency",
    "efficiency",
    "share",
    "",
    default=nan,
    aliases=("Thermal efficiency", "Electrical efficiency"),
    may_be_empty=True,
    is_extension=True,
)


def heat_rates(parser: TaggedParser, fuels: list[str]) -> None:
    """A unit that burns one of `fuels` may give an efficiency in place of a heat rate."""
    if not parser.offers(EFFICIENCY):
        return
    burns = np.isin(respell(parser.values(parser.table.column("fuel")), fuels), fuels)
    own = parser.values(_HEAT_RATE)

    def convert(column: Column, shares: np.ndarray) -> np.ndarray:
        is_sound = (shares > 0) & (shares <= 1)
        message = "this is out of range. Give a share above 0, such as 0.55 or 55%."
        report_first(parser, "error", message, column, burns & np.isnan(own) & ~is_sound & ~np.isnan(shares))
        rates = float(MMBTU_PER_MWH) / np.where(burns & is_sound, shares, nan)
        if column is EFFICIENCY:
            message = "this is not used, and does not agree with the row's heat rate. Keep one of the two."
            report_first(parser, "warning", message, column, abs(rates / own - 1) > _MOST_HEAT_RATE_MISMATCH)
        return rates

    with np.errstate(divide="ignore"):
        parser.restate(EFFICIENCY, [_HEAT_RATE], convert)


def ramps(parser: TaggedParser) -> None:
    """A ramp may be given in MW for a span of time, and once for both directions."""

    def convert(column: Column, values: np.ndarray) -> np.ndarray:
        report_first(parser, "error", "this is negative: it must be 0 or more.", column, values < 0)
        values = np.where(values < 0, nan, values)
        if column.kind == "share":
            return values
        if parser.table is schema.CANDIDATE_GENERATORS:
            message = (
                "this is taken as the ramp of the candidate's whole Pmax (MW), so a part of that ramps in "
                "proportion. Give it in %/min or %/h to leave no doubt."
            )
            report_first(parser, "warning", message, column, values > 0)
        capacity_mw = parser.values(parser.table.column("capacity_mw"))
        return np.minimum(values / np.where(capacity_mw > 0, capacity_mw, nan), 1)

    for source, targets in RAMPS.items():
        parser.restate(source, targets, convert)
