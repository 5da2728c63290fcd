"""HOPE's files of deferred and repaid load."""

from collections.abc import Iterator

from gtep.results.arrays import hourly
from gtep.results.record import Tables
from gtep.results.writers.hope_csv import CsvFile, HopeFiles


def _files(tables: Tables) -> Iterator[CsvFile]:
    labels = tables["demand_response"][["zone", "technology"]].rename(columns=str.capitalize)
    labels["Resource"] = range(1, len(labels) + 1)
    columns = {"dr_df_power": "deferred_mw", "dr_pb_power": "payback_mw", "dr_backlog": "backlog_mwh"}
    files = {stem: hourly(tables, "demand_response_hours", name) for stem, name in columns.items()}
    files["dr_power"] = files["dr_pb_power"] - files["dr_df_power"]
    for stem, values in files.items():
        yield CsvFile(stem, labels, values, "DRAnnSum", "dr_", last=["Resource"])


PART = HopeFiles(_files)
