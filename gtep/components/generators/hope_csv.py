"""HOPE's files of generators' capacity, output and curtailment."""

from collections.abc import Iterator

from gtep.results.arrays import hourly
from gtep.results.record import Tables
from gtep.results.writers.hope_csv import CsvFile, HopeFiles, asset_labels


def _files(tables: Tables) -> Iterator[CsvFile]:
    generators, labels = tables["generators"], asset_labels(tables["generators"])
    capacity = {
        "Capacity_INI (MW)": generators["capacity_mw"].where(~generators["is_candidate"], 0.0),
        "Capacity_RET (MW)": generators["retired_mw"],
        "Capacity_FIN (MW)": generators["in_service_mw"],
    }
    yield CsvFile("capacity", labels.assign(**capacity))
    output_mw, is_vre = hourly(tables, "generator_hours", "output_mw"), generators["is_vre"].to_numpy(bool)
    yield CsvFile("power", labels, output_mw, "AnnSum")
    unused_mw = hourly(tables, "generator_hours", "available_mw")[is_vre] - output_mw[is_vre]
    yield CsvFile("power_renewable_curtailment", labels[is_vre], unused_mw.clip(min=0), "AnnSum")


PART = HopeFiles(_files)
