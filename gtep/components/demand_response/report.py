"""Deferred and repaid load in the dispatch chart."""

from gtep.report.drawing.colours import GREEN
from gtep.report.part import Band, ReportPart
from gtep.results.outputs import Injection

PART = ReportPart(
    bands=(
        Band("Load deferred", GREEN, Injection("demand_response", "demand_response_hours", "deferred_mw")),
        Band(
            "Load paid back",
            "#a5d4bd",
            Injection("demand_response", "demand_response_hours", "payback_mw", -1),
        ),
    ),
    cost_colours={"demand_response": GREEN},
)
