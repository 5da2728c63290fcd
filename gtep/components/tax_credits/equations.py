"""Tax credits: the ITC on what is built, and the PTC on the credited output q."""

import numpy as np

from gtep.case.case import Case
from gtep.components.tax_credits.definitions import CREDITED_TABLES, earns_ptc, itc_shares
from gtep.lp.program import Term
from gtep.model import roles
from gtep.model.context import Context, per_asset
from gtep.model.equations_part import Equations, Supply
from gtep.model.vintages import TABLES, Vintages
from gtep.settings import Settings


def add_tax_credits(model: Context, supplies: list[Supply]) -> None:
    for kind, table in TABLES.items():
        if table in CREDITED_TABLES and (shares := itc_shares(table, model.case, model.pathway)).any():
            # − Σ ITC(v) × yearly cost(v) × built(v), over the vintages alive
            vintages = Vintages.of(kind, model.case, model.pathway)
            credit_usd = vintages.by_share(shares * vintages.invest_usd)
            model.further_costs.append(Term(-credit_usd, model.share_columns[kind]))
    if (earns := earns_ptc(model.case.generators, model.pathway)).any():
        with model.builder.declaring(roles.TAX_CREDITS):
            _add_ptc(model, earns)


def _add_ptc(model: Context, earns: np.ndarray) -> None:
    vintages = Vintages.of("generator", model.case, model.pathway)
    share_columns, by_share = model.share_columns["generator"], vintages.by_share(earns) * vintages.may_serve
    if not (own := by_share.any(axis=1)).any():
        return
    units, hours, builder = model.case.generators[own], model.hours, model.builder
    available_mw = model.case.availability(units) * per_asset(units["capacity_mw"])
    if model.given_plan is not None:
        plans = [*(each.plan for each in model.pathway.earlier), model.given_plan]
        shares = np.column_stack([plan.generators for plan in plans if plan is not None])
        available_mw *= per_asset(np.maximum((by_share * shares).sum(axis=1)[own], 0))
    cost = -per_asset(units["ptc_per_mwh"]) * model.weight
    credited = builder.variables("ptc_output", units["name"], hours, upper=available_mw, cost=cost)

    # q ≤ p
    terms = [Term(1, credited), Term(-1, model.dispatched["output"][own])]
    builder.constraints("ptc_within_output", units["name"], hours, terms=terms, upper=0)
    if model.given_plan is None:
        # q ≤ A × Pmax × Σ built(v), over the vintages alive that earn it
        terms = [Term(1, credited)] + [
            Term(-available_mw * by_share[own, n, None], share_columns[own, n])
            for n in range(len(vintages.years))
        ]
        builder.constraints("ptc_within_vintages", units["name"], hours, terms=terms, upper=0)


def _size_per_hour(case: Case, settings: Settings, is_plan_fixed: bool) -> int:
    return (2 if is_plan_fixed else 3) * int((case.generators["ptc_per_mwh"] > 0).sum())


PART = Equations("tax_credit", require=add_tax_credits, size_per_hour=_size_per_hour)
