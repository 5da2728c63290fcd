"""The tax credits that each technology earns."""

import numpy as np
import pandas as pd

from gtep.report.drawing.table import Table, amount_columns, make_table
from gtep.report.part import Rent, ReportPart, Section
from gtep.results.arrays import ratio
from gtep.results.audit.check import optional
from gtep.results.record import Results, Tables

_NOTE = (
    "Credits lower the plan's cost, and taxpayers bear them: the cost to society leaves them out. An "
    "investment credit is spread over the plant's life, as the investment is."
)
_AMOUNTS = ["itc_usd", "ptc_usd", "ptc_mwh"]


def _table(tables: Tables) -> Table:
    assets = pd.concat(
        [tables[name].reindex(columns=["technology", *_AMOUNTS]) for name in ("generators", "storage")]
    )
    rows = assets.groupby("technology", sort=False, as_index=False).sum().query("itc_usd + ptc_usd < -0.5")
    amounts = {
        "Investment tax credit": (0 - rows["itc_usd"], "$"),
        "Production tax credit": (0 - rows["ptc_usd"], "$"),
        "Output that earns it": (rows["ptc_mwh"], "MWh"),
    }
    return make_table({"Technology": rows["technology"]} | amount_columns(amounts))


def _earned_per_mwh(results: Results, generators: pd.DataFrame) -> np.ndarray:
    """Spread over all the vintages in service."""
    earning = ratio(optional(generators, "ptc_mw", 0), optional(generators, "in_service_mw", 0))
    return optional(generators, "ptc_per_mwh", 0) * earning


PART = ReportPart(
    sections=(Section("policies", "tax-credits", "Tax credits", "generators", _table, _NOTE, rank=4),),
    rents=(Rent("income", "any production tax credit", _earned_per_mwh),),
    cost_colours={"investment_tax_credits": "#9fd3b8", "production_tax_credits": "#5fb88c"},
    other_totals={"Cost to society, without tax credits": "cost_to_society"},
)
