"""Emission limits: the emissions of some states together, and the excess v."""

from gtep.case.policy_scope import covered_zones
from gtep.lp.program import Term
from gtep.model import roles
from gtep.model.compliance import add_miss, emissions
from gtep.model.context import Context
from gtep.model.equations_part import Equations, Supply


def add_limits(model: Context, supplies: list[Supply]) -> None:
    if (limits := model.case.emission_limits.dropna(subset="limit_t")).empty:
        return
    names, payment = limits["name"], limits["payment_per_t"]
    terms, most_t = emissions(model, supplies, covered_zones(limits, model.case.zones))
    excess = add_miss(model, "emission_excess", names, payment, model.settings.PT_emis, most_t)
    # Σ w × EF × p − v ≤ Limit
    terms.append(Term(-1, excess))
    model.builder.constraints(
        "emission_limit", names, terms=terms, upper=limits["limit_t"], role=roles.CARBON
    )


PART = Equations("emission_limit", require=add_limits)
