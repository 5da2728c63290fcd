"""Assemble one operating year from the components' equations."""

import numpy as np

from gtep.case.case import Case
from gtep.components.registry import parts
from gtep.lp.program import Builder, Program
from gtep.model import roles
from gtep.model.context import Context
from gtep.model.equations_part import Equations
from gtep.model.formulation import Corrections
from gtep.model.size import require_memory_for
from gtep.model.vintages import ONE_YEAR, Pathway, SharesInService
from gtep.periods.periods import Periods, modelled_hours
from gtep.settings import Settings


def build_model(
    case: Case,
    periods: Periods,
    settings: Settings,
    plan: SharesInService | None = None,
    pathway: Pathway = ONE_YEAR,
) -> Program:
    """State one year. With a `plan`, only dispatch is decided, and no budget, margin or target applies."""
    modelled = modelled_hours(case, periods)
    require_memory_for(modelled, settings, is_plan_fixed=plan is not None)
    builder = Builder(modelled.hours["period"].to_numpy(), modelled.hours["weight"].to_numpy(float))
    model = Context(
        builder, modelled, periods, settings, Corrections.of(settings.formulation), case, pathway, plan
    )

    supplies = []
    for part in parts(Equations):
        with builder.declaring(roles.OPERATION, part.owner):
            supplies.append(part.supply(model))
    for part in parts(Equations):
        with builder.declaring("", part.owner):
            part.require(model, supplies)
    program = builder.finish(first=[name for part in parts(Equations) for name in part.first_rows])
    for term in model.further_costs:
        np.add.at(program.cost, term.columns, term.coefficient)
    return program
