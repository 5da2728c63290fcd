"""Checks on the hourly values of a Case."""

import numpy as np

from gtep.case import schema
from gtep.case.case import Case
from gtep.case.checks.places import hour_problem
from gtep.case.problems import Problem, Severity, counted, shown
from gtep.case.read.series.availability import profile_origin
from gtep.case.tables.declaration import Series, Table
from gtep.case.tables.shared_columns import MOST_AVAILABILITY

_LEAST_AVAILABILITY = -0.1
"""Metered wind and solar dip a little below zero, and are clipped."""


def series_problems(case: Case) -> list[Problem]:
    """Hourly values that are in the wrong unit, or no values at all."""
    check = _SeriesCheck(case)
    demand_mw = dict(zip(case.zones["zone"], case.zones["demand_mw"], strict=True))
    for zone, values in case.load_share.items():
        check.load(zone, values.to_numpy(float), demand_mw[zone])
    check.flag_gaps(schema.LOAD, schema.NET_IMPORTS.header, case.hours["net_import_mw"].to_numpy(float))

    profiles = case.profiles.to_numpy(float)
    inside = ((profiles >= 0) & (profiles <= 1)).all(axis=0)
    for position in np.flatnonzero(~inside):
        table, column = profile_origin(case.profiles.columns[position])
        check.share(table, column, profiles[:, position], "capacity", _LEAST_AVAILABILITY)
    if not inside.all():
        message = f"availability is clipped to between 0 and 1 in {counted(int((~inside).sum()), 'profile')}."
        check.problems.append(Problem("note", message))

    for series in schema.COMPONENT_SERIES:
        for name, values in getattr(case, series.field).items():
            check.declared(series, name, values.to_numpy(float))
    return check.problems


class _SeriesCheck:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.problems: list[Problem] = []
        self._unreadable = {
            (p.file, p.column.removesuffix(" (MW)")) for p in case.problems if p.severity == "error"
        }

    def load(self, zone: str, values: np.ndarray, demand_mw: float) -> None:
        self.flag_gaps(schema.LOAD, zone, values)
        if not demand_mw > 0:
            return
        self.flag(
            "warning", schema.LOAD, zone, values, values < 0, "is a negative load. Check that it is meant."
        )
        if (source := self.case.sources.get(schema.LOAD.name)) and zone in source.unsized:
            message = "times the peak of the zone's first load is unusual growth. Check the unit."
            self.flag("warning", schema.LOAD, zone, values, values > schema.MOST_LOAD_SHARE, message)
        # With a Demand (MW) of 1, a series in MW is right.
        elif demand_mw > 1 and (values > schema.MOST_LOAD_SHARE).any():
            message = (
                f"is too large for a share of the zone's Demand (MW). "
                f"If the column is in MW, head it {zone} (MW), with a Demand (MW) near its peak or none; "
                f"if in percent, {zone} (%)."
            )
            self.flag("error", schema.LOAD, zone, values, values > schema.MOST_LOAD_SHARE, message)
        elif demand_mw > 1:
            message = "times the zone's Demand (MW) is an unusual load. Check that it is meant."
            self.flag("warning", schema.LOAD, zone, values, values > schema.USUAL_LOAD_SHARE, message)

    def declared(self, series: Series, name: str, values: np.ndarray) -> None:
        if series.measure == "share":
            self.share(series, name, values, series.share_of, 0)
            return
        self.flag_gaps(series, name, values)
        if series.measure == "power":
            self.flag("error", series, name, values, values < 0, "is negative. Give 0 or more.")
        elif (usual := series.replaced) and len(values):
            size = np.abs(values).mean()  # Single hours may well spike, or pass through 0.
            if 0 < size < usual.usual_low or usual.usual_high < size < np.inf:
                message = (
                    f"the values average {size:.4g} {usual.unit} in size, which is unusual. "
                    "If they are in another unit, put that in the header."
                )
                self.problems.append(hour_problem(self.case, "warning", message, series, name))

    def share(self, table: Table, column: str, values: np.ndarray, whole: str, least: float) -> None:
        self.flag_gaps(table, column, values)
        self.flag("error", table, column, values, values < least, f"is negative. Give a share of {whole}.")
        message = f"is too large for a share of {whole}. Give 0 to 1, or put the unit in the header."
        self.flag("error", table, column, values, values > MOST_AVAILABILITY, message)

    def flag_gaps(self, table: Table, column: str, values: np.ndarray) -> None:
        source = self.case.sources.get(table.name)
        if not source or (source.file, column) not in self._unreadable:
            self.flag("error", table, column, values, ~np.isfinite(values), "is no value. Fill the gap.")

    def flag(
        self, severity: Severity, table: Table, column: str, values: np.ndarray, wrong: np.ndarray, text: str
    ) -> None:
        if count := int(wrong.sum()):
            hour = int(wrong.argmax())
            others = f" Likewise {counted(count - 1, 'other row')}." if count > 1 else ""
            message = f"{shown(values[hour])} {text}{others}"
            self.problems.append(hour_problem(self.case, severity, message, table, column, hour))
