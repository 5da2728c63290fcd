"""The planning reserve margin (C6)."""

import numpy as np

from gtep.components.adequacy.definitions import stated_requirement
from gtep.lp.program import Term
from gtep.model import roles
from gtep.model.context import Context
from gtep.model.equations_part import Equations, Supply


def add_adequacy(model: Context, supplies: list[Supply]) -> None:
    if not model.settings.planning_reserve_mode or model.given_plan is not None:
        return
    needed = stated_requirement(model.case, model.whole_year, model.periods, model.settings)
    remaining_mw, terms = needed.required_mw.copy(), []
    for firm in (firm for supply in supplies for firm in supply.firm):
        if firm.share is None:
            np.subtract.at(remaining_mw, needed.area_of_zone[firm.node], firm.mw)
        else:
            terms.append(Term(firm.mw, firm.share, needed.area_of_zone[firm.node]))
    # Σ CC × size × the share in service + what is always firm ≥ (1 + margin) × peak load
    model.builder.constraints("adequacy", needed.areas, terms=terms, lower=remaining_mw, role=roles.CAPACITY)


PART = Equations("adequacy", require=add_adequacy)
