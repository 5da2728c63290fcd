"""When outages are sampled, a market gives its firm capacity and no more."""

from gtep.outages.sampling_part import Sampling

PART = Sampling(firm_mw=lambda case: [(case.markets["zone"], case.markets["firm_mw"])])
