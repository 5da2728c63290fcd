"""Assemble the blocks that the settings switch on."""

from gtep.case.data import Case
from gtep.lp.program import Builder, Program
from gtep.model.adequacy import add_adequacy
from gtep.model.balance import add_balance, add_load_shed
from gtep.model.carbon import add_carbon
from gtep.model.context import Context
from gtep.model.demand_response import add_demand_response
from gtep.model.formulation import Corrections
from gtep.model.generators import add_generators
from gtep.model.investment import add_investment
from gtep.model.lines import add_lines
from gtep.model.rps import add_rps
from gtep.model.size import require_memory_for
from gtep.model.storage import add_storage
from gtep.model.targets import add_targets
from gtep.model.vintages import ONE_YEAR, Pathway, SharesInService
from gtep.periods.data import Periods, modelled_hours
from gtep.settings import Settings

FIRST_ROWS = ("generator_budget", "line_budget", "storage_budget", "power_balance", "spinning_reserve")
"""The order of rows sways which of several equally cheap solutions a solver returns, so it stays fixed."""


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
    model = Context(builder, modelled, periods, settings, Corrections.of(settings.formulation))

    assets = add_investment(model, plan, pathway)
    shed = add_load_shed(model)
    output, generation = add_generators(model, assets.generators)
    supplies = [shed, generation, add_lines(model, assets.lines), add_storage(model, assets)]
    if settings.flexible_demand:
        supplies.append(add_demand_response(model))
    add_balance(model, supplies)
    if settings.planning_reserve_mode and plan is None:
        add_adequacy(model, assets, case, pathway.year)
    if plan is None:
        add_targets(model, assets, pathway.length_years)
    if settings.clean_energy_policy:
        add_rps(model, supplies)
    if settings.carbon_policy:
        add_carbon(model, output)
    return builder.finish(first=FIRST_ROWS)
