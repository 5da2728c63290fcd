"""Generators (C4): output p, for the share x in service, of which the share A is available."""

from dataclasses import replace

import numpy as np

from gtep.case.case import Case, earns_credits
from gtep.components.fuels.inputs import hourly_fuel_cost_per_mwh
from gtep.components.generators.commitment import add_commitment
from gtep.components.generators.definitions import carbon_cost_per_mwh, is_committed
from gtep.components.generators.ramping import add_ramps
from gtep.lp.program import Term
from gtep.model import roles
from gtep.model.context import Context, Service, per_asset
from gtep.model.equations_part import Emitting, Equations, Firm, Supply
from gtep.model.vintages import scheduled_share
from gtep.settings import Settings


def add_generators(model: Context) -> Supply:
    builder, generators, service = model.builder, model.case.generators, model.in_service["generator"]
    available_mw = model.case.availability(generators) * per_asset(generators["capacity_mw"])
    is_must_run = generators["is_must_run"].to_numpy(bool)
    committed = is_committed(generators, model.settings.commitment) & (service.fixed_share != 0)
    minimum_mw = np.where(is_must_run | committed, 0.0, generators["min_output_mw"])

    # x ≤ 0, for a unit that cannot reach its minimum in some hour
    excess_mw = minimum_mw - available_mw.min(axis=1)
    is_unfit = excess_mw > 1e-9
    terms = [Term(excess_mw[is_unfit], service.column[is_unfit])]
    builder.constraints(
        "minimum_output_reachable", service.names[is_unfit], terms=terms, upper=0, role=roles.PLAN
    )

    least_mw = np.minimum(per_asset(minimum_mw), available_mw)
    if model.settings.operation_reserve_mode and not model.corrections.minimum_output_excludes_reserve:
        least_mw[:] = 0  # Reserve is free and counts toward the minimum, so the minimum never binds.
    least_mw[is_must_run] = available_mw[is_must_run]
    cost_per_mwh = per_asset(
        generators["cost_per_mwh"] + carbon_cost_per_mwh(generators, model.settings.carbon_price)
    )
    if (fuel_per_mwh := hourly_fuel_cost_per_mwh(model.case, generators)) is not None:
        cost_per_mwh = cost_per_mwh + fuel_per_mwh
    # p ≤ A × Pmax × x, and p ≥ Pmin × x or, for a must-run unit, p ≥ A × Pmax × x
    output = model.dispatch("output", service, lower=least_mw, upper=available_mw, cost_per_mwh=cost_per_mwh)
    with builder.declaring(roles.COUPLING):
        online = add_commitment(model, service[committed], generators[committed], output[committed])
        if model.settings.ramping:
            add_ramps(model, service, output, committed, online)
        _limit_energy(model, service, output, available_mw)

    node, eligible = model.node_numbers(generators["zone"]), earns_credits(generators)
    counted = generators["is_thermal"].to_numpy(bool)
    t_per_mwh, size_mw = (generators[name].to_numpy(float) for name in ("emission_t_per_mwh", "capacity_mw"))
    supply = Supply(
        [Term(1, output, node)],
        credited=[Term(1, output[eligible], node[eligible])],
        firm=_firm(model, service, node),
        emitting=[Emitting(node[counted], t_per_mwh[counted], output[counted], size_mw[counted])],
    )
    if not model.settings.operation_reserve_mode:
        return supply
    # Holding reserve costs nothing, so each unit offers all its headroom and needs no variable.
    always_on = ~is_must_run & ~committed
    headroom = [
        Term(available_mw[always_on], service.column[always_on]),
        Term(model.case.availability(generators[committed]), online),
        Term(-1, output[~is_must_run]),
    ]
    return replace(supply, reserve=headroom)


def _firm(model: Context, service: Service, node: np.ndarray) -> list[Firm]:
    generators = model.case.generators
    mw = (generators["capacity_credit"] * generators["capacity_mw"]).to_numpy(float)
    is_scheduled = scheduled_share(generators, model.pathway.year) > 0
    always_counts = is_scheduled & (not model.corrections.retired_units_lose_credit)
    return [Firm(node, mw * always_counts), Firm(node, mw * ~always_counts, service.column)]


def _limit_energy(model: Context, service: Service, output: np.ndarray, available_mw: np.ndarray) -> None:
    generators, share_of_year = model.case.generators, model.weight / model.weight.sum()
    mean_mw = (generators["max_capacity_factor"] * generators["capacity_mw"]).to_numpy(float)
    can_bind = (mean_mw < (1 - 1e-12) * (available_mw @ share_of_year)) & (service.fixed_share != 0)
    if can_bind.any():
        # Σ w × p ≤ Max capacity factor × K × Σ w, where K = Pmax × x
        most_mwh = mean_mw[can_bind] * model.weight.sum()
        terms = [Term(model.weight, output[can_bind]), Term(-most_mwh, service.column[can_bind])]
        model.builder.constraints("capacity_factor", service.names[can_bind], terms=terms, upper=0)


def _size_per_hour(case: Case, settings: Settings, is_plan_fixed: bool) -> int:
    units = case.generators
    decided = 0 if is_plan_fixed else int(np.logical_or(units["is_candidate"], units["can_retire"]).sum())
    return len(units) + decided + 6 * int(units["is_committed"].sum()) * settings.commitment


PART = Equations("generator", add_generators, size_per_hour=_size_per_hour)
