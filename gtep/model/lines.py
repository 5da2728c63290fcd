"""Line flows (C3) and their losses (C2)."""

import numpy as np

from gtep.model.balance import Balance
from gtep.model.context import Context, Service, per_asset


def add_lines(model: Context, service: Service, balance: Balance) -> None:
    builder, lines = model.builder, model.case.lines
    forward_mw, reverse_mw = per_asset(lines["forward_mw"]), per_asset(lines["reverse_mw"])
    sending, receiving = balance.power_in(lines["from_zone"]), balance.power_in(lines["to_zone"])

    flow = model.dispatch("flow", service, lower=-reverse_mw, upper=forward_mw)
    builder.add(sending, flow, -1)
    builder.add(receiving, flow)

    if model.settings.transmission_loss:
        lossy = (lines["loss_share"] > 0).to_numpy()
        size = model.dispatch("flow_size", service[lossy], upper=np.maximum(forward_mw, reverse_mw)[lossy])
        for direction, sign in (("forward", 1), ("reverse", -1)):
            covers = builder.constraints(f"flow_size_{direction}", service.names[lossy], model.hours, lower=0)
            builder.add(covers, size)
            builder.add(covers, flow[lossy], -sign)
        for end in (sending, receiving):
            builder.add(end[lossy], size, -per_asset(lines["loss_share"])[lossy] / 2)
