"""The results of all operating years together: their stacked tables, sums, risk and findings."""

from gtep.results.horizon.operating_years import (
    LABELS,  # noqa: F401  SHIM
    Label,  # noqa: F401  SHIM
    has_horizon,  # noqa: F401  SHIM
    operating_year,  # noqa: F401  SHIM
    operating_years,  # noqa: F401  SHIM
)
