"""When outages are sampled, demand response keeps the limits that it has in dispatch."""

from collections.abc import Iterator

from gtep.case.case import Case
from gtep.components.demand_response.definitions import flexible_mw
from gtep.outages.sampling_part import Deferrable, Sampling
from gtep.settings import Settings


def _deferrable(case: Case, settings: Settings) -> Iterator[Deferrable]:
    if settings.flexible_demand and len(resources := case.demand_response):
        limit_mw = flexible_mw(case)
        most_mwh = resources["max_defer_hours"].to_numpy(float) * limit_mw.max(axis=1)
        yield Deferrable(resources, limit_mw, most_mwh, resources["shift_efficiency"].to_numpy(float))


PART = Sampling(deferrable=_deferrable)
