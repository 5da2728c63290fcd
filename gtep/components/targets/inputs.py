"""Reading capacity targets, with places and Types spelt as the other tables do."""

from functools import partial

from gtep.case.read.declared_tables import read_policy
from gtep.case.read.reading_part import Reading
from gtep.components.targets.schema import TARGETS

PART = Reading(tables={TARGETS.field: partial(read_policy, TARGETS)})
