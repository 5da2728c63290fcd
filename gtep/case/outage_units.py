"""The units that each row of an asset table stands for, when outages are sampled."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from gtep.case.case import Case, build_step_mw, full_size_mw
from gtep.case.tables.shared_columns import REPAIR_HOURS
from gtep.case.vocabulary.technologies import family, source_of

OTHER_UNIT_SIZE_MW = 100.0
"""For a candidate whose Type has no usual size"""
_ROUNDING = 1e-9


class OutageUnits(NamedTuple):
    """Arrays with a value for each row of the generators, storage or lines."""

    size_mw: np.ndarray
    """Of a whole unit, and at most the row's own size. A line is one unit"""
    is_sized_by_type: np.ndarray
    repair_hours: np.ndarray
    rate: np.ndarray
    """FOR. A row with 1 and no `rate_column` is never available"""
    rate_column: np.ndarray
    """The position in `Case.outage_rates` of the column that stands in for `rate`, or -1"""
    stays_derated: np.ndarray
    """Wind and solar, whose output is scaled by 1 - FOR and is not sampled"""

    @property
    def is_sampled(self) -> np.ndarray:
        """Whether the row's units fail and are repaired."""
        return ~self.stays_derated & (((self.rate > 0) & (self.rate < 1)) | (self.rate_column >= 0))

    def split(self, in_service_mw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How many whole units these MW make, and the MW of one more unit, or 0."""
        size_mw = np.where(self.size_mw > 0, self.size_mw, 1)
        whole = np.floor(np.maximum(in_service_mw, 0) / size_mw + _ROUNDING)
        rest_mw = in_service_mw - whole * size_mw
        return whole.astype(int), np.where(rest_mw > _ROUNDING * size_mw, rest_mw, 0)


def outage_units(case: Case, table: str) -> OutageUnits:
    """`table` is generators, storage or lines. Give the case before aggregation, `Fleet.unmerged`."""
    assets = getattr(case, table)
    rate = assets["outage_rate" if table == "generators" else "sampled_outage_rate"]
    column = case.outage_rates.columns.get_indexer(assets["name"])
    size_mw = row_mw = full_size_mw(assets)
    by_type = stays_derated = np.full(len(assets), False)
    if table != "lines":
        column = np.where(column >= 0, column, case.outage_rates.columns.get_indexer(assets["technology"]))
        size_mw = _given_size_mw(assets, row_mw)
        by_type = np.isnan(size_mw) & assets["is_candidate"].to_numpy(bool)
        families = (family(str(name), table == "storage") for name in assets["technology"][by_type])
        size_mw[by_type] = [(kind and kind.unit_size_mw) or OTHER_UNIT_SIZE_MW for kind in families]
    if table == "generators":
        source = assets["technology"].map(source_of)
        stays_derated = (source.isin(["wind", "sun"]) | (assets["is_vre"] & (source == ""))).to_numpy(bool)
    repair_hours = assets["repair_hours"].fillna(REPAIR_HOURS).to_numpy(float)
    return OutageUnits(
        np.fmin(size_mw, row_mw), by_type, repair_hours, rate.fillna(0).to_numpy(float), column, stays_derated
    )


def rate_headers(tables: Iterable[pd.DataFrame]) -> list[str]:
    """The Types and Names of these assets, any of which may head a column of hourly rates."""
    names = (name for assets in tables for key in ("technology", "name") for name in assets.get(key, ()))
    return list(filter(None, dict.fromkeys(names)))


def _given_size_mw(assets: pd.DataFrame, row_mw: np.ndarray) -> np.ndarray:
    """NaN where the row says nothing of its units."""
    count, size_mw = (assets[name].to_numpy(float) for name in ("unit_count", "unit_size_mw"))
    step_mw = build_step_mw(assets)
    return np.select(
        [count > 0, size_mw > 0, step_mw > 0],
        [row_mw / np.where(count > 0, count, 1), size_mw, step_mw],
        np.nan,
    )
