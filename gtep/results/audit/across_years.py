"""Check that the operating years of a horizon tell of one plan."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from gtep.model.vintages import ASSET_TABLES
from gtep.results.audit.check import Check, at_most_zero, equal
from gtep.results.record import Results

_SIZES = ["in_service_mw", "in_service_mwh", "in_service_charge_mw"]


def horizon_checks(parts: Sequence[Results]) -> Iterator[Check]:
    """`parts` are the operating years, by year and then by future."""
    years: dict[int | None, list[Results]] = {}
    for part in parts:
        years.setdefault(part.summary.get("planning_year"), []).append(part)
    if len(parts) > len(years):
        sizes = [np.stack([_assets(part)[_SIZES] for part in futures]) for futures in years.values()]
        spread, names = np.ptp(sizes, axis=1).max(axis=(0, 2)), _assets(parts[0])["name"]
        yield at_most_zero("one plan for all futures", "MW", spread, 0, names)
    if len(years) > 1:
        yield from _from_year_to_year([futures[0] for futures in years.values()])


def _assets(part: Results) -> pd.DataFrame:
    columns = ["name", "is_candidate", "built_mw", "retired_mw", "scheduled_mw", *_SIZES]
    return pd.concat(
        [part.tables[name].reindex(columns=columns, fill_value=0) for name in ASSET_TABLES.values()]
    )


def _from_year_to_year(parts: list[Results]) -> Iterator[Check]:
    tables = [_assets(part).assign(year=part.summary["planning_year"]) for part in parts]
    before, after = pd.concat(tables[:-1], ignore_index=True), pd.concat(tables[1:], ignore_index=True)
    names = after["name"] + ", " + after["year"].astype("str")
    due_mw = before["in_service_mw"] + after["built_mw"] - after["retired_mw"]
    size_mw = np.maximum(before["in_service_mw"], after["in_service_mw"])
    yield at_most_zero(
        "builds and retirements add up", "MW", abs(after["in_service_mw"] - due_mw), size_mw, names
    )
    if not parts[0].summary["plan_is_fixed"]:
        returned_mw = after["built_mw"] * ~after["is_candidate"] - (
            after["scheduled_mw"] - before["scheduled_mw"]
        ).clip(0)
        yield at_most_zero("retired for good", "MW", returned_mw, size_mw, names)

    # Each year's own audit sees to it that a vintage serves for its lifetime at most.
    pairs = []
    for earlier, later in pairwise(parts):
        year, old = later.summary["planning_year"], later.tables["vintages"]
        pair = old[old["vintage"] < year].merge(
            earlier.tables["vintages"], "left", ["kind", "name", "vintage"]
        )
        pairs.append(pair.fillna(0).assign(label=pair["name"] + f", {year}"))
    pair = pd.concat(pairs)
    yield equal("vintages keep their size", "MW", pair["in_service_x"], pair["in_service_y"], pair["label"])
    due_usd = pair["in_service_x"] * pair["cost_per_unit_yr_y"]
    yield equal("vintages keep their cost", "$", pair["investment_usd_x"], due_usd, pair["label"])
    if "itc_share_y" in pair:
        found_usd, due_usd = (pair["investment_usd_x"] * pair[f"itc_share_{side}"] for side in "xy")
        yield equal("vintages keep their tax credit", "$", found_usd, due_usd, pair["label"])
