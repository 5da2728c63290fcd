"""How often and how badly a plan sheds load, over all its futures and years."""

from typing import Any

from gtep.report.drawing.table import amount_columns, make_table, text_columns
from gtep.results.record import Results

_MOST_EVENTS = 50


def reliability_content(results: Results) -> dict[str, Any] | None:
    """Nothing unless several operating years were dispatched over every hour."""
    if "reliability" not in results.summary or "shortfall_events" not in results.tables:
        return None
    events, years = results.tables["shortfall_events"], results.tables["reliability"]
    worst = events.nlargest(_MOST_EVENTS, "unserved_mwh")
    by_year = {}
    if len(years) > 1 and len(events):
        by_year = {
            "Year": years["year"].astype(str),
            "Loss of load (h/yr)": years["loss_of_load_hours"],
            "Loss of load (days/yr)": years["loss_of_load_days"],
        } | amount_columns({"Expected unserved": (years["expected_unserved_mwh"], "MWh")})
    headers = {"From": "start", "To": "end", "Lasts (h)": "hours", "Most shed (MW)": "peak_mw"}
    columns = text_columns(worst, "year", "future") | {
        header: worst[name] for header, name in headers.items()
    }
    listed = make_table(columns | {"Unserved (MWh)": worst["unserved_mwh"]})
    return results.summary["reliability"] | {
        "event_count": len(events),
        "by_year": make_table(by_year),
        "events": listed,
    }
