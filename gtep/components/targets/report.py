"""The capacity targets, with their shadow prices."""

import pandas as pd

from gtep.report.drawing.table import Table, make_table, text_columns
from gtep.report.part import ReportPart, Section
from gtep.results.record import Tables


def _table(tables: Tables) -> Table | None:
    """A row for each limit. If futures have limits of their own, those are left to each future's detail."""
    keys = list(tables["capacity_targets"].filter(["year", "name"]))
    targets = tables["capacity_targets"].drop_duplicates([*keys, "min_mw", "max_mw", "max_build_mw"])
    if targets.duplicated(keys).any():
        return None
    kinds = {"min": "At least", "max": "At most", "max_build": "Build at most"}
    limits = [
        targets.assign(
            kind=words,
            limit_mw=targets[f"{kind}_mw"],
            plan_mw=targets["built_mw" if kind == "max_build" else "in_service_mw"],
            price=targets[f"{kind}_price_per_mw_yr"],
        )
        for kind, words in kinds.items()
    ]
    rows = pd.concat(limits).dropna(subset="limit_mw").sort_index(kind="stable").reset_index(drop=True)
    places = rows[["zone", "state"]].fillna("").to_numpy()
    columns = {
        "Target": rows["name"],
        **text_columns(rows, "year"),
        "Counts": rows["technology"].str.replace(r"\s*\+\s*", " + ", regex=True),
        "Where": [", ".join(filter(None, place)) or "Everywhere" for place in places],
        "Rule": rows["kind"],
        "Limit (MW)": rows["limit_mw"],
        "Plan (MW)": rows["plan_mw"],
        "Shadow price ($/MW-yr)": rows["price"],
    }
    return make_table(columns)


_NOTE = "A shadow price is what tightening a limit by 1 MW would add to each year of that period."
PART = ReportPart(
    sections=(
        Section(
            "policies", "targets", "Capacity targets", "capacity_targets", _table, rank=3, basis="planning"
        ),
        Section(
            "pathway", "all-targets", "Capacity targets", "capacity_targets", _table, _NOTE, basis="planning"
        ),
    ),
    revenue_notes={"Targets": "Targets is the shadow price of capacity targets."},
)
