"""Why each vintage was built or not, as a short label and in plain sentences."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gtep.components.candidates.vintages import KEYS
from gtep.results.record import NEGLIGIBLE_MW
from gtep.results.wording import amount

_EVEN_WITHIN = 0.01
"""Of its cost. Prices at the default gap are good to about this."""
_CLOSED = {
    "No new lines": "New lines are switched off in this run.",
    "Before first year": "It cannot be built before {first_year:.0f}.",
    "After last year": "It cannot be built after {last_year:.0f}.",
    "No size": "Its size limit leaves no room for one unit.",
    "Minimum output": "It cannot reach its minimum output in some hours, so it cannot be in service.",
}
Row = Any
"""One of `itertuples`"""


def reasons(vintages: pd.DataFrame, limits: pd.DataFrame) -> pd.DataFrame:
    """`reason` and `explanation`, from each vintage's present values and the limits that bear on it."""
    bearing = defaultdict(list)
    for key, limit in zip(limits[KEYS].itertuples(index=False, name=None), limits.itertuples(), strict=True):
        bearing[key].append(limit)
    words = [_reason(row, bearing[row.kind, row.name, row.vintage]) for row in vintages.itertuples()]
    return pd.DataFrame(words, vintages.index, ["reason", "explanation"], dtype="str")


def _reason(row: Row, limits: Sequence[Row]) -> tuple[str, str]:
    if row.closed:
        return row.closed, _CLOSED[row.closed].format(first_year=row.first_year, last_year=row.last_year)
    if not row.has_prices:
        return "No prices", "This run has no prices, so what it would earn is not known."
    if np.isnan(row.profit_per_mw):
        return "Not known", "What it would earn could not be worked out."
    is_built = row.built_mw > NEGLIGIBLE_MW
    tolerance = _EVEN_WITHIN * max(abs(row.cost_per_mw), 1.0)
    gain = row.profit_per_mw + row.hedge_per_mw
    side = 1 if is_built else -1
    if side * row.profit_per_mw < -tolerance <= side * gain:
        reason, earns = "Risk", "most" if is_built else "least"
        why = f". It earns {earns} in the costliest futures, which this plan guards against."
    elif gain > tolerance:
        reason, why = _why_no_more(row, limits, is_built, is_priced=gain + row.limits_per_mw <= tolerance)
    elif gain < -tolerance and is_built:
        reason, why = _why_at_a_loss(row, limits, is_priced=gain + row.limits_per_mw >= -tolerance)
    elif gain < -tolerance:
        reason, why = "Too costly", "."
    elif is_built:
        reason, why = "Breaks even", ". More of it would lower the prices that it earns, and would not pay."
    elif row.is_full:
        reason, why = _no_room(row, is_built)
    else:
        reason, why = "Marginal", ", but other choices do the same for no more."
    price = "" if reason in ("Breaks even", "Marginal") else _break_even(row)
    return reason, f"{_coverage(row, is_built)}{why}{price}"


def _why_no_more(row: Row, limits: Sequence[Row], is_built: bool, is_priced: bool) -> tuple[str, str]:
    """Of a vintage that would gain. `is_priced` says that the shadow prices of limits take all the gain."""
    more = "more of it" if is_built else "it"
    if is_priced and limits:
        limit = min(limits, key=lambda limit: limit.paid_per_mw)
        return limit.reason, f", but {limit.limit} leaves no room for {more}."
    if row.is_full:
        return _no_room(row, is_built)
    if row.is_held:
        return "Held", ", but this run rules it out."
    unit = "another unit" if is_built else "a whole unit"
    if limit := next((limit for limit in limits if limit.blocks), None):
        return limit.reason, f", but {limit.limit} leaves no room for {unit}."
    if row.least_share:
        unit += f" of {amount(row.least_share * row.capacity_mw)} MW"
        return "Whole units", f", but {unit} would lower the prices that it earns, and save too little."
    return "Within the gap", f", but building {more} would save less than the tolerance of the solve."


def _why_at_a_loss(row: Row, limits: Sequence[Row], is_priced: bool) -> tuple[str, str]:
    needing = [limit for limit in limits if limit.needs or (is_priced and limit.paid_per_mw > 0)]
    if limit := max(needing, key=lambda limit: limit.paid_per_mw, default=None):
        return limit.reason, f", and is built to meet {limit.limit}."
    if row.is_held:
        return "Held", ", and is built because this run requires all of it."
    if row.least_share:
        return "Whole units", (
            " at the prices that it has itself lowered. It comes in whole units, and without one of them the "
            "system would cost more, to within the tolerance of the solve."
        )
    return "Within the gap", ", but leaving it out would save less than the tolerance of the solve."


def _no_room(row: Row, is_built: bool) -> tuple[str, str]:
    if is_built:
        return "At its limit", ", and no more of it fits within its size limit."
    if row.largest_vintage == row.vintage:  # Only storage whose energy or charging is added alone
        return "At its limit", ", but its energy or charging is at its size limit."
    better = ", and gains more" * (row.largest_vintage > row.vintage)
    return "Site taken", f", but what is built in {row.largest_vintage:.0f} takes up its size limit{better}."


def _coverage(row: Row, is_built: bool) -> str:
    if np.isnan(row.covered_share):
        return "It has no investment or fixed cost"
    text = f"It {'covers' if is_built else 'would cover'} {_share(row.covered_share)} of its cost"
    text += " with tax credits" * (row.tax_credits_per_mw > 0)
    if abs(hedge_share := row.hedge_per_mw / row.cost_per_mw) > _EVEN_WITHIN:
        text += f" ({_share(row.covered_share + hedge_share)} once weighted for risk)"
    return text


def _share(share: float) -> str:
    return f"{share:,.0%}" if share >= 0.005 else "none"


def _break_even(row: Row) -> str:
    if np.isnan(row.break_even_per_mw_yr) or not row.invest_per_mw_yr:
        return ""
    if row.break_even_per_mw_yr <= 0:
        return " It would not pay even if it cost nothing to build."
    if row.overnight_per_mw > 0:
        even, given = (
            f"${amount(usd / 1e3)}/kW" for usd in (row.break_even_overnight_per_mw, row.overnight_per_mw)
        )
        return f" It would break even at an overnight cost of {even}, against {given}."
    even, given = (f"${amount(usd)}/MW-yr" for usd in (row.break_even_per_mw_yr, row.invest_per_mw_yr))
    return f" It would break even at an investment cost of {even}, against {given}."
