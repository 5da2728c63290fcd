"""The figures of one summary, as a command prints them."""

from typing import Any

from gtep.cli.terminal.text import dollars, percent, plain, stdout
from gtep.full_year.plan_failures import amount_basis

_MOST_ROWS = 8
"""Of futures. The most expensive are shown"""


def cost_basis(summary: dict[str, Any]) -> str:
    return "in present value" if "years" in summary else "a year"


def print_figures(summary: dict[str, Any], is_sampled: bool) -> None:
    """Where outages were sampled, the loss of load of the derated dispatch is left out."""
    unavoidable, premium = summary["unavoidable_penalties"], summary["costs"].get("risk_premium")
    bound, gap = dollars(summary["avoidable_lower_bound"]), percent(summary["avoidable_gap"])
    penalties = summary["avoidable_cost"] - summary["cost_without_penalties"]
    has_penalties = penalties > 0.5 + 1e-9 * abs(summary["avoidable_cost"])
    basis = cost_basis(summary) + ", expected" * ("futures" in summary and premium is None)
    is_myopic = (
        "years" in summary and summary["settings"]["foresight"] == "myopic" and not summary["plan_is_fixed"]
    )
    mean = amount_basis(summary)
    print_lines(
        {
            "Avoidable cost" if unavoidable else "Cost": f"{dollars(summary['avoidable_cost'])} {basis}",
            "  of which penalties": dollars(penalties) if has_penalties else "",
            "  of which for risk": dollars(premium) if premium and not unavoidable else "",
            "Lower bound": f"{bound} (gap {gap})" + ", for each year given those before" * is_myopic,
            "Unavoidable penalties": dollars(unavoidable) if unavoidable else "",
            "Unserved energy": f"{summary['unserved_mwh']:,.0f} MWh{mean}",
            "Emissions": f"{summary['emissions_tons']:,.0f} t{mean}",
        }
        | _cost_of_limits(summary)
    )
    _print_outcomes("Year", "Cost a year", summary.get("years", {}))
    futures = summary.get("futures", {})
    shown = sorted(futures, key=lambda name: -futures[name]["cost"])[:_MOST_ROWS]
    heading = "Future" if len(shown) == len(futures) else f"Most expensive of {len(futures)} futures"
    cost = "Present value" if "years" in summary else "Cost a year"
    _print_outcomes(heading, cost, {name: futures[name] for name in futures if name in shown})
    # An unfinished dispatch may itself be at fault.
    if "reliability" in summary and summary["status"] == "optimal" and not is_sampled:
        _print_reliability(summary["reliability"], cost_basis(summary))


def print_value_of_planning(summary: dict[str, Any]) -> None:
    if not (value := summary.get("value_of_planning")):
        return
    stdout.print(plain(f"Each plan through all futures, {cost_basis(summary)}", "bold"))
    lines = {"Plan for all": dollars(value["plan_for_all"]["objective"])}
    for name, own in value["own_plans"].items():
        cost = "cannot run in every future" if own["objective"] is None else dollars(own["objective"])
        misses = own["objective"] is not None and not own["meets_margin"]
        lines[f"Made for {name} "] = cost + ", short of a reserve margin" * misses
    print_lines(lines)


def _cost_of_limits(summary: dict[str, Any]) -> dict[str, str]:
    if not (found := summary.get("cost_of_limits")):
        return {}
    limits = ", ".join(f"{key}={value}" for key, value in found["limits"].items())
    change = f"{dollars(abs(found['cost']))} {'more' if found['cost'] >= 0 else 'less'}"
    return {
        "Limits of operation": f"{change} with {limits} than the {dollars(found['cost_without'])} without"
    }


def _print_outcomes(heading: str, cost: str, outcomes: dict[str, Any]) -> None:
    row = f"  {{:<{max(map(len, [heading, *outcomes]))}}}  {{:>18}} {{:>15}} {{:>14}}".format
    if outcomes:
        stdout.print(plain(row(heading, cost, "Unserved (MWh)", "Emissions (t)"), "dim"))
    for name, own in outcomes.items():
        amounts = (f"{own[key]:,.0f}" for key in ("unserved_mwh", "emissions_tons"))
        stdout.print(plain(row(name, dollars(own["cost"]), *amounts)))


def _print_reliability(found: dict[str, Any], basis: str) -> None:
    cost, worst = found["cost"], "none"
    if event := found["worst_event"]:
        where = ", ".join(str(event[key]) for key in ("year", "future") if key in event)
        size = f"{event['unserved_mwh']:,.0f} MWh in {event['hours']} h, up to {event['peak_mw']:,.0f} MW"
        worst = f"{size}: {event['start']} to {event['end']}" + f" [{where}]" * bool(where)
    hours, days = found["loss_of_load_hours"], found["loss_of_load_days"]
    share = percent(found["unserved_share"])
    spread = f"{dollars(cost['lowest'])} to {dollars(cost['highest'])} {basis}"
    spread += f", standard deviation {dollars(cost['standard_deviation'])}"
    print_lines(
        {
            "Loss of load": f"{hours:,.2f} hours on {days:,.2f} days a year",
            "Expected unserved": f"{found['expected_unserved_mwh']:,.1f} MWh a year ({share} of load)",
            "Worst event": worst,
            "Spread of cost": spread if cost["highest"] > cost["lowest"] else "",
        }
    )
    stdout.print(plain(f"  {found['note']}", "dim"))


def print_lines(figures: dict[str, str]) -> None:
    for label, figure in figures.items():
        if figure:
            stdout.print(plain(f"  {label:<22}{figure}"))
