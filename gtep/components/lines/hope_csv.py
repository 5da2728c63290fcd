"""HOPE's files of candidate lines, and of flows."""

from collections.abc import Iterator

from gtep.results.arrays import hourly
from gtep.results.record import Tables
from gtep.results.writers.hope_csv import CsvFile, HopeFiles, asset_labels


def _files(tables: Tables) -> Iterator[CsvFile]:
    lines, labels = tables["lines"], asset_labels(tables["lines"], ("from_zone", "to_zone"))
    ratings = {
        "Forward Capacity (MW)": lines["forward_mw"] * lines["in_service_share"],
        "Reverse Capacity (MW)": lines["reverse_mw"] * lines["in_service_share"],
    }
    sized = labels.drop(columns="EC_Category").assign(**{"Capacity (MW)": lines["in_service_mw"]}, **ratings)
    yield CsvFile("line", sized[lines["is_candidate"]])
    flow_mw = hourly(tables, "line_hours", "flow_mw")
    yield CsvFile("power_flow", labels.assign(**ratings), flow_mw, "AnnSum", last=list(ratings))


PART = HopeFiles(_files)
