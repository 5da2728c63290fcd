"""The vintages of each candidate that could be in service in one operating year, and why others cannot."""

import numpy as np
import pandas as pd

from gtep.case.case import build_step_mw
from gtep.model.vintages import ASSET_TABLES, SIZED_APART, TABLES
from gtep.results.arrays import ratio
from gtep.results.plan_columns import build_history
from gtep.results.record import Tables
from gtep.results.solved import Solved

KEYS = ["kind", "name", "vintage"]
_FULL_WITHIN = 1e-3
"""A share of a candidate's size. The interior-point method stops a little short of a limit."""


def vintage_table(solved: Solved, tables: Tables) -> pd.DataFrame:
    """A row for each candidate's newest vintage, and for each earlier one that is open and still alive.

    `asset` is its row in its kind's table, and `step` counts the planning years. `closed` says why a
    vintage cannot be built, if it cannot. Without planning years, the one vintage is 0.
    """
    table = pd.concat([_of_kind(solved, tables[name], kind) for kind, name in ASSET_TABLES.items()])
    return table.astype(dict.fromkeys(["kind", "technology", "to_zone", "closed"], "str")).reset_index(
        drop=True
    )


def _of_kind(solved: Solved, assets: pd.DataFrame, kind: str) -> pd.DataFrame:
    vintages, shares, built = build_history(solved, kind)
    years, size_mw = np.array([year or 0 for year in vintages.years]), vintages.size
    closed = _why_closed(solved, kind, np.array([year or np.nan for year in vintages.years]))
    is_listed = (vintages.is_alive & (closed == "")) | (years == years[-1])
    asset, step = np.nonzero(is_listed & assets["is_candidate"].to_numpy(bool)[:, None])

    least_share = np.zeros(len(assets))  # Of what can be added
    if solved.settings.inv_dcs_bin:
        least_share = np.nan_to_num(ratio(build_step_mw(assets), size_mw), nan=1.0)
    room = 1 - shares[:, -1]
    is_full = (room < _FULL_WITHIN * (least_share == 0)) | (room < least_share * (1 - _FULL_WITHIN))
    for part in SIZED_APART if kind == "storage" else ():
        is_full |= solved.vintages[part].has_column & (solved.share(part) > 1 - _FULL_WITHIN)

    given, now = vintages.assets, solved.program.variables[f"{kind}_in_service"]
    overnight = ratio(given["overnight_usd"], size_mw) if kind == "line" else given["overnight_per_mw"]
    described = pd.DataFrame(
        {
            "kind": kind,
            "name": assets["name"],
            "technology": assets.get("technology", "Line"),
            "zone": assets["from_zone" if kind == "line" else "zone"],
            "to_zone": assets.get("to_zone"),
            "capacity_mw": size_mw,
            "capacity_credit": assets.get("capacity_credit", 0.0),
            "in_service_mw": assets["in_service_mw"],
            "fixed_om_per_mw_yr": assets.get("fom_per_mw_yr", 0.0),
            "overnight_per_mw": np.asarray(overnight, float),
            "first_year": given["first_year"],
            "last_year": given.get("last_year", np.nan),
            "least_share": least_share,
            "is_full": is_full,
            "is_held": now.of(solved.program.lower) == now.of(solved.program.upper),
            "largest_vintage": years[(built * vintages.is_alive).argmax(axis=1)],
        }
    )
    return described.iloc[asset].assign(
        asset=asset,
        step=step,
        vintage=years[step],
        closed=closed[asset, step],
        built_mw=size_mw[asset] * built[asset, step],
    )


def _why_closed(solved: Solved, kind: str, years: np.ndarray) -> np.ndarray:
    """By asset and planning year."""
    given, size_mw = getattr(solved.case, TABLES[kind]), solved.vintages[kind].size
    first, last = (given.reindex(columns=[name]).to_numpy(float) for name in ("first_year", "last_year"))
    unfit = solved.program.constraints["minimum_output_reachable"].labels if kind == "generator" else ()
    is_too_small = (size_mw <= 0) | (
        bool(solved.settings.inv_dcs_bin) & (build_step_mw(given) > size_mw * (1 + 1e-9))
    )
    causes = {
        "No new lines": np.array(kind == "line" and not solved.settings.transmission_expansion),
        "Before first year": years < first,
        "After last year": years > last,
        "No size": is_too_small[:, None],
        "Minimum output": given["name"].isin(unfit).to_numpy()[:, None],
    }
    return np.select(np.broadcast_arrays(*causes.values()), list(causes), "")
