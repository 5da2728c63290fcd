"""A sampled figure in words, and how far from a target it must be to count."""

from math import floor, log10
from typing import Any

CLEAR_ERRORS = 2
"""A target counts as missed if the risk is more than this many standard errors above it."""
_MOST_DECIMALS = 9


def with_error(value: float | None, error: float | None) -> str:
    """As in "0.094 ± 0.003": no more digits than the standard error leaves."""
    if value is None:
        return "unknown"
    if not error or error < 1e-9 * abs(value):
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:,.4g}"
    decimals = min(max(-floor(log10(error / 3)), 0), _MOST_DECIMALS)
    return f"{value:z,.{decimals}f} ± {error:,.{decimals}f}"


def is_clearly_above(risk: Any) -> Any:
    """Whether a row of reliability_target, or each row of that table, misses by more than its error."""
    return risk["value"] - CLEAR_ERRORS * risk["value_se"] > risk["target"]
