"""Reading the tables of one operating year as arrays."""

import numpy as np
import pandas as pd

from gtep.results.record import Results, Tables


def column(table: pd.DataFrame, name: str) -> np.ndarray:
    """One number for each row, shaped to broadcast over hours."""
    return table[name].to_numpy(float)[:, None]


def hourly(tables: Tables, table: str, name: str) -> np.ndarray:
    """A column of an hourly table, shaped (assets, hours)."""
    return tables[table][name].to_numpy(float).reshape(-1, len(tables["hours"]))


def hour_weights(tables: Tables) -> np.ndarray:
    return tables["hours"]["weight_hours"].to_numpy(float)


def mean_price_per_mwh(results: Results) -> float | None:
    """What load pays, in the results of one operating year."""
    tables = results.tables
    load_mwh = hourly(tables, "zone_hours", "load_mw") * hour_weights(tables)
    if not results.summary["has_prices"] or not load_mwh.sum():
        return None
    return float(np.nansum(hourly(tables, "zone_hours", "price_per_mwh") * load_mwh) / load_mwh.sum())


def sum_by(keys: pd.Series, order: pd.Series, values: np.ndarray | pd.Series) -> np.ndarray:
    """Add up the rows of `values` that share a key, into one row for each entry of `order`."""
    rows, numbers = pd.Index(order).get_indexer(keys), np.asarray(values, dtype=float)
    total = np.zeros((len(order), *numbers.shape[1:]))
    for row in np.unique(rows[rows >= 0]):
        total[row] = numbers[rows == row].sum(axis=0)
    return total


def states_of(tables: Tables, assets: pd.DataFrame) -> pd.Series:
    return assets["zone"].map(tables["zones"].set_index("zone")["state"])


def ratio(top: np.ndarray | pd.Series, bottom: np.ndarray | pd.Series, otherwise: float = 0.0) -> np.ndarray:
    """top / bottom, or `otherwise` where bottom is zero."""
    above, below = np.broadcast_arrays(np.asarray(top, dtype=float), np.asarray(bottom, dtype=float))
    return np.divide(above, below, out=np.full(above.shape, otherwise), where=below != 0)
