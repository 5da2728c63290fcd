from gtep.periods.periods import (  # noqa: F401  SHIM
    DAYS_PER_YEAR,
    HorizonPeriods,
    Periods,
    full_year,
    modelled_hours,
)
