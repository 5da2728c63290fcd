"""HOPE's files of storage units' sizes and operation."""

from collections.abc import Iterator

from gtep.results.arrays import hourly
from gtep.results.record import Tables
from gtep.results.writers.hope_csv import CsvFile, HopeFiles, asset_labels


def _files(tables: Tables) -> Iterator[CsvFile]:
    storage, labels = tables["storage"], asset_labels(tables["storage"])
    sizes = {"EnergyCapacity (MWh)": storage["in_service_mwh"], "Capacity (MW)": storage["in_service_mw"]}
    yield CsvFile("es_capacity", labels.assign(**sizes))
    yield CsvFile("es_power_charge", labels, hourly(tables, "storage_hours", "charge_mw"), "ChAnnSum", "c_")
    discharge_mw = hourly(tables, "storage_hours", "discharge_mw")
    yield CsvFile("es_power_discharge", labels, discharge_mw, "DisAnnSum", "dc_")
    yield CsvFile("es_power_soc", labels, hourly(tables, "storage_hours", "level_mwh"), hour_prefix="soc_")


PART = HopeFiles(_files)
