from gtep.case.operating_years.slots import (  # noqa: F401  SHIM
    SeriesChoice,
    Slot,
    combined,
    series_cases,
    slots,
    with_a_column,
    with_each_series,
    with_later_series,
    with_series,
    year_lengths,
)
