"""Check flows against ratings, losses, and a DC power flow of the audit's own."""

from collections.abc import Iterator

import numpy as np

from gtep.components.lines.definitions import obeys_law
from gtep.components.lines.power_flow import driven_flow_mw
from gtep.results.arrays import column, hourly
from gtep.results.audit.check import LIMITS, OPERATION, Audit, Check, Summary, at_most_zero, within
from gtep.results.record import Tables


def _limits(tables: Tables, summary: Summary) -> Iterator[Check]:
    lines = tables["lines"]
    forward_mw, reverse_mw = (
        column(lines, name) * column(lines, "in_service_share") for name in ("forward_mw", "reverse_mw")
    )
    flow_mw, loss_mw = hourly(tables, "line_hours", "flow_mw"), hourly(tables, "line_hours", "loss_mw")
    yield within("line flow", "MW", flow_mw, -reverse_mw, forward_mw, lines["name"])
    least_mw, most_mw = (
        column(lines, "loss_share") * mw for mw in (np.abs(flow_mw), np.maximum(forward_mw, reverse_mw))
    )
    yield within("line losses", "MW", loss_mw, least_mw, most_mw, lines["name"])


def _voltage_law(tables: Tables, summary: Summary) -> Iterator[Check]:
    if "reactance" not in tables["lines"]:
        return
    lines, flow_mw = tables["lines"], hourly(tables, "line_hours", "flow_mw")
    obeys = obeys_law(lines, lines["in_service_share"].to_numpy(float), summary["settings"]["inv_dcs_bin"])
    driven_mw = driven_flow_mw(tables | {"lines": lines.assign(obeys_voltage_law=obeys)})
    error_mw, size_mw = np.abs(flow_mw - driven_mw)[obeys], np.abs(flow_mw).max(axis=0)
    yield at_most_zero("DC power flow", "MW", error_mw, size_mw, lines["name"][obeys])


PART = Audit({LIMITS: _limits, OPERATION: _voltage_law})
