"""Lines: flow f (C3) and its size a, on which losses fall (C2), for the share y in service."""

import numpy as np

from gtep.case.case import Case
from gtep.components.lines.voltage_law import add_voltage_law
from gtep.lp.program import Term
from gtep.model import roles
from gtep.model.context import Context, per_asset
from gtep.model.equations_part import Equations, Supply
from gtep.settings import Settings


def add_lines(model: Context) -> Supply:
    builder, lines, service = model.builder, model.case.lines, model.in_service["line"]
    forward_mw, reverse_mw = per_asset(lines["forward_mw"]), per_asset(lines["reverse_mw"])
    sending, receiving = (model.node_numbers(lines[end]) for end in ("from_zone", "to_zone"))

    # f ≤ Forward Capacity × y, and f ≥ −Reverse Capacity × y
    flow = model.dispatch("flow", service, lower=-reverse_mw, upper=forward_mw)
    if model.settings.power_flow == "dc":
        with builder.declaring(roles.VOLTAGE_LAW):
            add_voltage_law(model, service, flow)
    power = [Term(1, flow, receiving), Term(-1, flow, sending)]
    if not model.settings.transmission_loss:
        return Supply(power)

    lossy = (lines["loss_share"] > 0).to_numpy()
    # a ≤ the larger rating × y
    rating_mw = np.maximum(forward_mw, reverse_mw)[lossy]
    size = model.dispatch("flow_size", service[lossy], upper=rating_mw)
    for direction, sign in (("forward", 1), ("reverse", -1)):
        # a ≥ f, and a ≥ −f
        terms = [Term(1, size), Term(-sign, flow[lossy])]
        builder.constraints(f"flow_size_{direction}", service.names[lossy], model.hours, terms=terms, lower=0)
    half_loss = per_asset(lines["loss_share"])[lossy] / 2
    losses = [Term(-half_loss, size, end[lossy]) for end in (sending, receiving)]
    return Supply(power + losses, lossy=losses, most_lost_mw=(2 * half_loss * rating_mw).sum())


def _size_per_hour(case: Case, settings: Settings, is_plan_fixed: bool) -> int:
    return len(case.lines) + (0 if is_plan_fixed else 2 * int(case.lines["is_candidate"].sum()))


PART = Equations("line", add_lines, size_per_hour=_size_per_hour)
