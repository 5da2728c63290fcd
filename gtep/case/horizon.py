from gtep.case.operating_years.make_horizon import (  # noqa: F401  SHIM
    Horizon,
    OperatingYear,
    label_text,
    make_horizon,
)
