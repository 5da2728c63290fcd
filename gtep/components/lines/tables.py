"""Tables of lines: the plan, flows, losses and congestion."""

from collections.abc import Iterator

import numpy as np

from gtep.case.case import full_size_mw
from gtep.components.lines.definitions import obeys_law
from gtep.findings import Finding
from gtep.model import roles
from gtep.results.arrays import column, hourly, ratio
from gtep.results.audit.check import Summary
from gtep.results.blocks import payments
from gtep.results.plan_columns import investment_usd, plan_columns
from gtep.results.record import NEGLIGIBLE_MW, Tables
from gtep.results.solved import NOTES, WASTED, Accounted, ResultTables, Solved
from gtep.results.wording import burnt_energy, largest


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
    paid = payments(solved, roles.ENERGY, roles.VOLTAGE_LAW, roles.CREDITS, with_users_rows=True)
    saving = np.sign(solved.value("flow")) * variables["flow"].of(paid)
    if lossy.any():
        saving[lossy] += variables["flow_size"].of(paid)
    return ratio(np.maximum(saving, 0), solved.weight, otherwise=np.nan)


def _controllable_lines(tables: Tables, summary: Summary) -> Iterator[Finding]:
    """It gives full sizes, so that it reads alike in every year and is shown once."""
    lines, settings = tables["lines"], summary["settings"]
    if "reactance" not in lines:
        return
    may_be_partial = ~obeys_law(lines, np.ones(len(lines)), settings["inv_dcs_bin"])
    is_used = (lines["in_service_mw"] > NEGLIGIBLE_MW) | (
        may_be_partial & bool(settings["transmission_expansion"])
    )
    if len(free := lines[lines["reactance"].notna() & ~lines["obeys_voltage_law"] & is_used]):
        yield Finding.saying(
            "controllable_lines",
            "Candidate lines that may be built in part are controllable, as HVDC is, whatever their "
            f"reactance ({largest(free['name'], full_size_mw(free), 'MW')}). A whole line obeys DC power "
            "flow if inv_dcs_bin=1 and it has no Build step.",
        )


def _burnt(tables: Tables, summary: Summary) -> Iterator[Finding]:
    due_mw = np.abs(hourly(tables, "line_hours", "flow_mw")) * column(tables["lines"], "loss_share")
    burnt_mw = hourly(tables, "line_hours", "loss_mw") - due_mw
    return burnt_energy(
        tables, summary, tables["lines"]["name"], burnt_mw, "line losses above what flows cause"
    )


PART = ResultTables(
    line_tables,
    findings={WASTED + 1: _burnt, NOTES: _controllable_lines},
    accounted=Accounted("line", "lines"),
)
