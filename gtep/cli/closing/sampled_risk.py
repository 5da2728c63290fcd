"""The risk under sampled outages, as a command prints it."""

from typing import Any

from gtep.cli.closing.key_figures import print_lines
from gtep.cli.terminal.text import dollars, plain, stdout
from gtep.results.sampled_figures import is_clearly_above, with_error


def print_sampled_risk(summary: dict[str, Any]) -> None:
    outages = summary.get("outages", {})
    whose = " of the refined plan" * (outages.get("plan") == "refined")
    for own in outages.get("years", ()):
        where = f" in {own['year']}" * bool(own["year"])
        heading = f"Risk{whose}{where}, from {own['samples']:,} years of sampled outages (± a standard error)"
        stdout.print(plain(heading, "bold"))
        print_lines(_risk(own) | (_target(own) if "target" in own else {}))


def risk_in_brief(summary: dict[str, Any]) -> str:
    """The loss-of-load expectation of the worst planning year."""
    if not (years := summary.get("outages", {}).get("years")):
        return ""
    worst = max(years, key=lambda own: own["lole_days"])
    days = with_error(worst["lole_days"], worst["lole_days_se"]) + " days a year"
    return f"LOLE {days if worst['lole_days'] else 'none in any sample'}" + f" in {worst['year']}" * bool(
        worst["year"] and worst["lole_days"]
    )


def _risk(own: dict[str, Any]) -> dict[str, str]:
    if not own["lole_days"]:
        upper = own["short_years_upper"]
        limit = f". With 95% confidence, under one year in {1 / upper:,.0f} has any" if upper else ""
        return {"Loss of load": f"none in any sample{limit}"}
    days, hours, mwh, ppm = (
        with_error(own[name], own[f"{name}_se"]) for name in ("lole_days", "lolh", "eue_mwh", "eue_ppm")
    )
    return {
        "Loss of load": f"{days} days a year (LOLE), and {hours} hours",
        "Expected unserved": f"{mwh} MWh a year, or {ppm} ppm",
    }


def _target(own: dict[str, Any]) -> dict[str, str]:
    verdict = "met" if own["is_met"] else "MISSED" if is_clearly_above(own) else "met within sampling error"
    lines = {"Target": f"{own['target']:g} {own['unit']}: {verdict}"}
    if (short_mw := own["firm_mw_short"]) is not None:
        size = with_error(abs(short_mw), own["firm_mw_short_se"])
        lines["Target"] += f", {size} firm MW {'short' if short_mw > 0 else 'to spare'}"
    if own["price_per_mw_yr"]:
        lines["  its price"] = f"{dollars(own['price_per_mw_yr'])} per firm MW-year"
    if own["reserve_margin"] is not None:
        # Marginal credits can add up to far less than the load, which is no shortage.
        credited = f"at marginal credits the fleet counts for {1 + own['reserve_margin']:.1%} of peak load"
        lines["  reserve margin"] = f"{own['installed_margin']:.1%} on nameplate; {credited}"
    return lines
