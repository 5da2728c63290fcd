"""Generator output and headroom (C4)."""

import numpy as np

from gtep.model.balance import Balance
from gtep.model.context import Context, Service, per_asset


def add_generators(model: Context, service: Service, balance: Balance) -> np.ndarray:
    """Return the output columns."""
    builder, generators = model.builder, model.case.generators
    available_mw = model.case.availability(generators) * per_asset(generators["capacity_mw"])
    is_must_run = generators["is_must_run"].to_numpy(bool)
    minimum_mw = np.where(is_must_run, 0.0, generators["min_output_mw"])

    # A unit that cannot reach its minimum in some hour cannot be in service at all.
    excess_mw = minimum_mw - available_mw.min(axis=1)
    is_unfit = excess_mw > 1e-9
    reachable = builder.constraints("minimum_output_reachable", service.names[is_unfit], upper=0)
    builder.add(reachable, service.column[is_unfit], excess_mw[is_unfit])

    floor_mw = np.minimum(per_asset(minimum_mw), available_mw)
    if balance.reserve is not None and not model.corrections.minimum_output_excludes_reserve:
        floor_mw[:] = 0  # Reserve is free and counts toward the minimum, so the minimum never binds.
    floor_mw[is_must_run] = available_mw[is_must_run]

    output = model.dispatch(
        "output",
        service,
        lower=floor_mw,
        upper=available_mw,
        cost_per_mwh=per_asset(generators["cost_per_mwh"]),
    )
    builder.add(balance.power_in(generators["zone"]), output)

    if balance.reserve is not None:
        # Holding reserve costs nothing, so each unit offers all its headroom and needs no variable.
        spins = ~is_must_run
        builder.add(balance.reserve, service.column[spins, None], available_mw[spins])
        builder.add(balance.reserve, output[spins], -1)
    return output
