"""Tables of generators and lines: the plan, and how it runs."""

import numpy as np
import pandas as pd

from gtep.case.data import SOLAR_TECHNOLOGIES, WIND_TECHNOLOGIES, earns_credits
from gtep.results.data import NEGLIGIBLE_MW, Tables, column
from gtep.results.tables.solved import Solved


def plan_columns(table: pd.DataFrame, size_mw: pd.Series, share: np.ndarray) -> dict[str, np.ndarray]:
    """What is in service, built and retired, for assets of this full size."""
    is_candidate, full_mw = table["is_candidate"].to_numpy(bool), size_mw.to_numpy(float)
    return {
        "in_service_share": share,
        "in_service_mw": full_mw * share,
        "built_mw": full_mw * share * is_candidate,
        "retired_mw": full_mw * (1 - share) * ~is_candidate,
    }


def generator_tables(solved: Solved) -> Tables:
    given = solved.case.generators
    plan = plan_columns(given, given["capacity_mw"], solved.share("generator"))
    output_mw = solved.value("output")
    available_mw = solved.case.availability(given) * plan["in_service_mw"][:, None]
    energy_mwh = output_mw @ solved.weight
    is_vre = given["is_vre"] | given["technology"].isin(WIND_TECHNOLOGIES + SOLAR_TECHNOLOGIES)

    generators = given.drop(columns=["availability_factor", "outage_rate", "profile"]).assign(
        is_vre=is_vre,
        is_rps=earns_credits(given),
        **plan,
        energy_mwh=energy_mwh,
        curtailed_mwh=np.where(is_vre, np.maximum(available_mw @ solved.weight - energy_mwh, 0), 0.0),
        emissions_t=energy_mwh * given["emission_t_per_mwh"],
        investment_usd=np.where(given["is_candidate"], plan["built_mw"] * given["invest_per_mw_yr"], 0.0),
        fixed_om_usd=plan["in_service_mw"] * given["fom_per_mw_yr"],
        operation_usd=energy_mwh * given["cost_per_mwh"],
    )
    hours = solved.hourly_table(given["name"], output_mw=output_mw, available_mw=available_mw)
    return {"generators": generators, "generator_hours": hours}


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
    plan = plan_columns(given, given[["forward_mw", "reverse_mw"]].max(axis=1), share)
    lines = given.assign(
        loss_share=loss_share,
        **plan,
        net_flow_mwh=flow_mw @ solved.weight,
        loss_mwh=loss_mw @ solved.weight,
        hours_at_limit=is_full @ solved.weight,
        investment_usd=np.where(given["is_candidate"], share * given["invest_per_yr"], 0.0),
    )
    return {
        "lines": lines,
        "line_hours": solved.hourly_table(given["name"], flow_mw=flow_mw, loss_mw=loss_mw),
    }
