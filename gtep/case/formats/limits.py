"""Sizes past which input is refused, set well above real use."""

MEGABYTE = 10**6

TABLE_BYTES = 2000 * MEGABYTE
TABLE_ROWS = 1_000_000
TABLE_COLUMNS = 50_000
TABLE_CELLS = 200_000_000
WORKBOOK_UNPACKED_BYTES = 1000 * MEGABYTE
SHEET_CELLS = 30_000_000
ROWS_ABOVE_HEADER = 30
YAML_BYTES = 1 * MEGABYTE
YAML_DEPTH = 20
YAML_VALUES = 100_000
PLANNING_YEARS = 100
OPERATING_YEARS = 2000
"""Planning years times futures."""


def horizon_fault(years: int, futures: int) -> str:
    """Why so many planning years and futures are refused, if they are."""
    if years > PLANNING_YEARS:
        return f"there are {years:,} planning years, and the limit is {PLANNING_YEARS}. Keep fewer."
    if (count := max(years, 1) * futures) > OPERATING_YEARS:
        facts = f"{futures:,} futures make {count:,} years to operate"
        return f"{facts}, and the limit is {OPERATING_YEARS:,}. Keep fewer futures or planning years."
    return ""
