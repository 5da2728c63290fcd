"""The seven places where gtep's default model differs from HOPE's."""

from dataclasses import dataclass, fields


@dataclass(frozen=True)
class Corrections:
    """Each flag closes one way of getting energy or capacity for nothing."""

    storage_first_hour_balanced: bool
    long_storage_weighted_cycle: bool
    backlog_first_hour_balanced: bool
    net_imports_always_supply: bool
    retired_units_lose_credit: bool
    minimum_output_excludes_reserve: bool
    adequacy_peak_from_whole_year: bool

    @classmethod
    def of(cls, formulation: str) -> "Corrections":
        return cls(*[formulation == "corrected"] * len(fields(cls)))
