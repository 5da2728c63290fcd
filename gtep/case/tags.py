from gtep.case.vocabulary.tags import (  # noqa: F401  SHIM
    PERIOD_HEADERS,
    YEAR_HEADERS,
    Scope,
    Tag,
    column_fault,
    future_fault,
    has_rows_by_tag,
    series_of_year,
    split_tag,
)
