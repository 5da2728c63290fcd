"""Tables of generators and lines: the plan, and how it runs."""

import numpy as np

from gtep.case.data import SOLAR_TECHNOLOGIES, WIND_TECHNOLOGIES, earns_credits
from gtep.lp.program import USER_PREFIX
from gtep.model.carbon import carbon_cost_per_mwh
from gtep.model.power_flow import obeys_law
from gtep.results.data import NEGLIGIBLE_MW, Tables, column, ratio
from gtep.results.tables.blocks import payments, yearly_savings
from gtep.results.tables.commitment import commitment_tables
from gtep.results.tables.plan import investment_usd, plan_columns
from gtep.results.tables.solved import Solved


def generator_tables(solved: Solved) -> Tables:
    given, settings = solved.case.generators, solved.settings
    plan = plan_columns(solved, "generator")
    output_mw = solved.value("output")
    available_mw = solved.case.availability(given) * plan["in_service_mw"][:, None]
    energy_mwh = output_mw @ solved.weight
    is_vre = given["is_vre"] | given["technology"].isin(WIND_TECHNOLOGIES + SOLAR_TECHNOLOGIES)

    # Ramps and minimum outputs are derated, so their audit needs the outage rate.
    unused = [] if settings.ramping or settings.commitment else ["outage_rate"]
    generators = given.drop(columns=["availability_factor", "profile", *unused]).assign(
        is_vre=is_vre,
        is_rps=earns_credits(given),
        **plan,
        energy_mwh=energy_mwh,
        curtailed_mwh=np.where(is_vre, np.maximum(available_mw @ solved.weight - energy_mwh, 0), 0.0),
        emissions_t=energy_mwh * given["emission_t_per_mwh"],
        investment_usd=investment_usd(solved, "generator"),
        fixed_om_usd=plan["in_service_mw"] * given["fom_per_mw_yr"],
        operation_usd=energy_mwh * given["cost_per_mwh"],
    )
    if settings.carbon_price:
        generators["carbon_usd"] = energy_mwh * carbon_cost_per_mwh(given, settings.carbon_price)
    is_in_service = plan["in_service_mw"] > NEGLIGIBLE_MW  # Other units' limits have arbitrary duals.
    if settings.ramping:
        up, down = (yearly_savings(solved, name, given["name"]) for name in ("ramp_up", "ramp_down"))
        generators["ramp_price_per_mw_yr"] = (up + down) * is_in_service
    if given["max_capacity_factor"].notna().any():
        saving_per_mwh = yearly_savings(solved, "capacity_factor", given["name"])
        generators["capacity_factor_price_per_mwh"] = saving_per_mwh * is_in_service
    hours = solved.hourly_table(given["name"], output_mw=output_mw, available_mw=available_mw)
    return {"generators": generators, "generator_hours": hours} | commitment_tables(solved, generators)


def line_tables(solved: Solved) -> Tables:
    given, share, flow_mw = solved.case.lines, solved.share("line"), solved.value("flow")
    loss_share = given["loss_share"] * solved.settings.transmission_loss
    loss_mw = np.zeros(flow_mw.shape)
    if solved.settings.transmission_loss:
        lossy = (loss_share > 0).to_numpy()
        loss_mw[lossy] = solved.value("flow_size") * column(given, "loss_share")[lossy]

    limit_mw = (
        np.where(flow_mw > 0, column(given, "forward_mw"), column(given, "reverse_mw")) * share[:, None]
    )
    is_full = (np.abs(flow_mw) >= limit_mw - NEGLIGIBLE_MW) & (np.abs(flow_mw) > NEGLIGIBLE_MW)
    lines = given.assign(
        loss_share=loss_share,
        **plan_columns(solved, "line"),
        net_flow_mwh=flow_mw @ solved.weight,
        loss_mwh=loss_mw @ solved.weight,
        hours_at_limit=is_full @ solved.weight,
        investment_usd=investment_usd(solved, "line"),
    )
    hours = {"flow_mw": flow_mw, "loss_mw": loss_mw}
    if solved.settings.power_flow == "dc":
        lines["obeys_voltage_law"] = obeys_law(given, share, solved.settings.inv_dcs_bin)
        hours["congestion_price_per_mwh"] = _congestion_price(solved, (loss_share > 0).to_numpy())
    return {"lines": lines, "line_hours": solved.hourly_table(given["name"], **hours)}


def _congestion_price(solved: Solved, lossy: np.ndarray) -> np.ndarray:
    """What one more MW of a line's rating would save. In a loop that is not the difference in price."""
    variables = solved.program.variables
    paid = payments(solved, ("power_balance", "voltage_law", "rps_target", USER_PREFIX))
    saving = np.sign(solved.value("flow")) * variables["flow"].of(paid)
    if lossy.any():
        saving[lossy] += variables["flow_size"].of(paid)
    return ratio(np.maximum(saving, 0), solved.weight, otherwise=np.nan)
