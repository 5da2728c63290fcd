"""Reading emission limits."""

from functools import partial

from gtep.case.read.declared_tables import read_policy
from gtep.case.read.reading_part import Reading
from gtep.components.emission_limits.schema import LIMITS

PART = Reading(tables={LIMITS.field: partial(read_policy, LIMITS)})
