"""HOPE's files by zone: the costs and emissions of all components, shed load and prices."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gtep.results.arrays import hourly, sum_by
from gtep.results.outputs import costs
from gtep.results.record import Tables
from gtep.results.writers.hope_csv import CsvFile, HopeFiles


def _files(tables: Tables) -> Iterator[CsvFile]:
    zones, names = tables["zones"], tables["zones"]["zone"]
    yield CsvFile("system_cost", _system_cost(tables))
    emissions = zones[["zone", "state", "emissions_t"]].set_axis(["Zone", "State", "Emissions_ton"], axis=1)
    yield CsvFile("emissions_zone", emissions)
    unserved_mw = hourly(tables, "zone_hours", "unserved_mw")
    yield CsvFile("power_loadshedding", names.to_frame("load_area"), unserved_mw, "AnnTol")
    yield CsvFile("power_price", names.to_frame("Zone"), hourly(tables, "zone_hours", "price_per_mwh"))


def _system_cost(tables: Tables) -> pd.DataFrame:
    """Policies' penalties are left out. Any other cost that has no zone gets a last row, with no name."""
    names, usd = pd.Series([*tables["zones"]["zone"], ""]), dict[str, np.ndarray]()
    for cost in costs():
        if cost.column in tables.get(cost.table, ()) and cost.kind != "penalty":
            rows = tables[cost.table]
            places = rows.get("zone", rows.get("from_zone", pd.Series("", rows.index)))
            usd[cost.column] = usd.get(cost.column, 0.0) + sum_by(places, names, rows[cost.column])
    columns = {"Inv_cost ($)": usd.pop("investment_usd"), "Opr_cost ($)": sum(usd.values())}
    columns["LoL_plt ($)"] = np.append(tables["zones"]["unserved_usd"], 0.0)
    table = pd.DataFrame({"Zone": names, **columns, "Total_cost ($)": sum(columns.values())})
    return table[(names != "") | (table["Total_cost ($)"] != 0)]


PART = HopeFiles(_files)
