"""Reading energy standards, and keeping apart the units that they tell apart."""

from functools import partial

from gtep.case.read.declared_tables import read_policy
from gtep.case.read.reading_part import Reading
from gtep.components.energy_standards.definitions import counted
from gtep.components.energy_standards.schema import STANDARDS

PART = Reading(
    tables={STANDARDS.field: partial(read_policy, STANDARDS)},
    merge_keys=lambda case: list(1.0 * counted(case)[0]) if len(case.energy_standards) else [],
)
