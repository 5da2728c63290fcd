"""The spinning reserve's requirement and price."""

import numpy as np

from gtep.report.drawing.table import Table, make_table
from gtep.report.part import Rent, ReportPart, Section
from gtep.results.arrays import hour_weights
from gtep.results.record import Tables


def _table(tables: Tables) -> Table | None:
    reserve, weight = tables["reserve"], hour_weights(tables)
    if reserve.empty:
        return None
    price = reserve["price_per_mwh"].to_numpy(float)[weight > 0]
    share = weight[weight > 0] / weight.sum()
    columns = {
        "Largest requirement (MW)": [reserve["required_mw"].max()],
        "Hours with a price (%)": [np.nan if np.isnan(price).all() else 100 * (price > 0.005) @ share],
        "Mean price ($/MWh)": [price @ share],
        "Highest price ($/MWh)": [price.max()],
    }
    return make_table(columns, {"Mean price ($/MWh)": 2, "Highest price ($/MWh)": 2})


PART = ReportPart(
    sections=(Section("policies", "reserve", "Spinning reserve", "reserve", _table, rank=5),),
    rents=(Rent("left_out", "spinning reserve"),),
)
