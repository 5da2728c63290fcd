"""SHIM"""

from gtep.results.arrays import (
    column,  # noqa: F401  SHIM
    hour_weights,  # noqa: F401  SHIM
    hourly,  # noqa: F401  SHIM
    mean_price_per_mwh,  # noqa: F401  SHIM
    ratio,  # noqa: F401  SHIM
    states_of,  # noqa: F401  SHIM
    sum_by,  # noqa: F401  SHIM
)
from gtep.results.record import (
    AVOIDABLE_KEYS,  # noqa: F401  SHIM
    FORMAT_VERSION,  # noqa: F401  SHIM
    HORIZON_FORMAT_VERSION,  # noqa: F401  SHIM
    NEGLIGIBLE_MW,  # noqa: F401  SHIM
    Results,  # noqa: F401  SHIM
    Tables,  # noqa: F401  SHIM
    as_json,  # noqa: F401  SHIM
)
