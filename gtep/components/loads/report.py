"""The large loads."""

from gtep.report.drawing.table import Table, amount_columns, make_table, text_columns
from gtep.report.part import ReportPart, Section
from gtep.results.record import Tables

_NOTE = "Each is part of its zone's load, in every chart and total."


def _table(tables: Tables) -> Table:
    loads = tables["loads"]
    sizes = {"Load (MW)": loads["load_mw"]} | amount_columns({"Energy a year": (loads["load_mwh"], "MWh")})
    return make_table(text_columns(loads, "name", "zone") | sizes)


PART = ReportPart(sections=(Section("system", "loads", "Large loads", "loads", _table, _NOTE, rank=101),))
