"""What the tables of yearly policies have in common."""

import numpy as np
import pandas as pd

from gtep.report.drawing.table import text_columns
from gtep.results.policy_misses import real_misses
from gtep.results.record import NEGLIGIBLE_MW


def policy_columns(
    rows: pd.DataFrame, title: str, paid: pd.Series, missed: pd.Series, price: pd.Series
) -> dict[str, object]:
    """Which policy a row is, in which year and future, whether it is met, and where it holds."""
    is_paid = real_misses(paid, price, rows["payment_usd"]) > NEGLIGIBLE_MW
    is_missed = real_misses(missed, price, rows["penalty_usd"]) > NEGLIGIBLE_MW
    return {
        title: rows["name"],
        **text_columns(rows, "year", "future"),
        "Result": np.select([is_missed, is_paid], ["Missed", "Met in part by payment"], "Met"),
        "States": spaced(rows["state"]).replace("", "All"),
    }


def spaced(joined: pd.Series) -> pd.Series:
    """Names joined by +, so that a long list can wrap."""
    return joined.fillna("").astype("str").str.replace("+", " + ", regex=False)
