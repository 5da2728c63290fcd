"""Generators (C4): output p, for the share x in service, of which the share A is available."""

import numpy as np

from gtep.lp.program import Term
from gtep.model.balance import Supply
from gtep.model.context import Context, Service, per_asset


def add_generators(model: Context, service: Service) -> tuple[np.ndarray, Supply]:
    """Return the output columns, and what they supply."""
    builder, generators = model.builder, model.case.generators
    available_mw = model.case.availability(generators) * per_asset(generators["capacity_mw"])
    is_must_run = generators["is_must_run"].to_numpy(bool)
    minimum_mw = np.where(is_must_run, 0.0, generators["min_output_mw"])

    # x ≤ 0, for a unit that cannot reach its minimum in some hour
    excess_mw = minimum_mw - available_mw.min(axis=1)
    is_unfit = excess_mw > 1e-9
    terms = [Term(excess_mw[is_unfit], service.column[is_unfit])]
    builder.constraints("minimum_output_reachable", service.names[is_unfit], terms=terms, upper=0)

    least_mw = np.minimum(per_asset(minimum_mw), available_mw)
    if model.settings.operation_reserve_mode and not model.corrections.minimum_output_excludes_reserve:
        least_mw[:] = 0  # Reserve is free and counts toward the minimum, so the minimum never binds.
    least_mw[is_must_run] = available_mw[is_must_run]
    cost_per_mwh = per_asset(generators["cost_per_mwh"])
    # p ≤ A × Pmax × x, and p ≥ Pmin × x or, for a must-run unit, p ≥ A × Pmax × x
    output = model.dispatch("output", service, lower=least_mw, upper=available_mw, cost_per_mwh=cost_per_mwh)

    power = [Term(1, output, model.case.zone_numbers(generators["zone"]))]
    if not model.settings.operation_reserve_mode:
        return output, Supply(power)
    # Holding reserve costs nothing, so each unit offers all its headroom and needs no variable.
    spins = ~is_must_run
    return output, Supply(power, [Term(available_mw[spins], service.column[spins]), Term(-1, output[spins])])
