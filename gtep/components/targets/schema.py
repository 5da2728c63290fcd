"""The input table of capacity targets."""

from dataclasses import replace

from gtep.case.tables.declaration import Column, Schema, Table
from gtep.case.tables.shared_columns import STATES, TYPE, extension

# fmt: off
TARGETS = Table("capacity_targets", "Limits on the generator and storage power of some Types.", (
    Column("Name", "name", "text", "A name for the results"),
    replace(TYPE, meaning="The Types that count, joined by +"),
    *map(extension, (
        replace(STATES, meaning="Count these states only, joined by +"),
        Column("Zone", "zone", "zone", "Count this zone only", default="", aliases=("Zone_id",)),
        Column("Min (MW)", "min_mw", "number", "Least in service", "MW", aliases=("Minimum (MW)",)),
        Column("Max (MW)", "max_mw", "number", "Most in service", "MW", aliases=("Maximum (MW)",),
               is_cap=True),
        Column("Max build (MW/yr)", "max_build_mw_per_yr", "number",
               "Most that is new in a planning year, over its length", "MW/yr", is_cap=True),
    )),
), field="capacity_targets", is_extension=True, is_limit=True)
# fmt: on

PART = Schema((TARGETS,))
