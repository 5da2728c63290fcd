"""Policies and other requirements, with their shadow prices."""

from typing import Any

import numpy as np
import pandas as pd

from gtep.report.drawing.colours import BLUE, GREEN, GREY, INK, RED
from gtep.report.drawing.figures import Figure, points, stacked_bars
from gtep.report.drawing.numbers import number, unit_for
from gtep.report.drawing.table import Table, make_table
from gtep.results.data import Tables, hour_weights, ratio, states_of, sum_by

_COLOURS = {
    "Own credits": GREEN,
    "Bought": BLUE,
    "Shortfall": RED,
    "Sold": "#c9dfd3",
    "Within limit": GREY,
    "Excess": RED,
}
_NO_BUDGET_USD = 1e15
"""Cases give a budget this large to mean that there is none."""


def policy_content(tables: Tables) -> dict[str, Any]:
    rps, trades, carbon = tables["rps"], tables["credit_trades"], tables["carbon"]
    rps = rps[(rps["target_mwh"] > 0) | (rps["sold_mwh"] > 0)]
    trades = trades[trades["credits_mwh"] > 0.5].sort_values("credits_mwh", ascending=False)
    carbon = carbon[(carbon["emissions_t"].abs() > 0.5) | carbon["limit_t"].notna()]
    adequacy, budgets = (
        tables["adequacy"],
        tables["budgets"][tables["budgets"]["budget_usd"] < _NO_BUDGET_USD],
    )
    energy = {
        "Target": "target",
        "Earned": "earned",
        "Bought": "bought",
        "Sold": "sold",
        "Shortfall": "shortfall",
    }
    divisor, unit = unit_for(carbon["emissions_t"], "t")
    tons = {"Emitted": "emissions_t", "Counted": "covered_t", "Limit": "limit_t", "Excess": "excess_t"}
    return {
        "rps": make_table(
            {"State": rps["state"], "Target (%)": 100 * rps["target_share"]}
            | {f"{header} (GWh)": rps[f"{name}_mwh"] / 1e3 for header, name in energy.items()}
            | _reservoir_credits(tables, rps["state"])
            | {"Shadow price ($/MWh)": rps["price_per_mwh"]},
            {"Shadow price ($/MWh)": 2},
        ),
        "rps_chart": _rps_chart(rps),
        "trades": make_table(
            {
                "Seller": trades["seller"],
                "Buyer": trades["buyer"],
                "Credits (GWh)": trades["credits_mwh"] / 1e3,
            }
        ),
        "carbon": make_table(
            {"State": carbon["state"]}
            | {f"{header} ({unit})": carbon[name] / divisor for header, name in tons.items()}
            | {"Shadow price ($/t)": carbon["price_per_t"]},
            {"Shadow price ($/t)": 2},
        ),
        "has_carbon_limits": bool(carbon["limit_t"].notna().any()),
        "carbon_chart": _carbon_chart(carbon),
        "adequacy": make_table(
            {
                "Area": adequacy["area"],
                "Required (MW)": adequacy["required_mw"],
                "Firm capacity (MW)": adequacy["firm_mw"],
                "Shadow price ($/MW-yr)": adequacy["price_per_mw_yr"],
            }
        ),
        "targets": target_table(tables.get("capacity_targets")),
        "reserve": _reserve(tables),
        "budgets": make_table(
            {
                "Budget": budgets["kind"].str.capitalize(),
                "Limit (million $/yr)": budgets["budget_usd"] / 1e6,
                "Spent (million $/yr)": budgets["spent_usd"] / 1e6,
                "Shadow price ($ per $)": budgets["price_per_usd"],
            }
        ),
        "user_constraints": _user_constraints(tables["user_constraints"]),
    }


def _reservoir_credits(tables: Tables, states: pd.Series) -> dict[str, pd.Series]:
    """A column for the table of RPS, if any reservoir earns credits."""
    storage = tables["storage"]
    if "credits_mwh" not in storage:
        return {}
    earned_mwh = sum_by(states_of(tables, storage), states, storage["credits_mwh"].fillna(0))
    return {"Earned by reservoirs (GWh)": pd.Series(earned_mwh / 1e3, states.index)}


def target_table(targets: pd.DataFrame | None) -> Table:
    """A row for each limit that a capacity target sets."""
    if targets is None:
        return make_table({})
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
        "Counts": rows["technology"].str.replace(r"\s*\+\s*", " + ", regex=True),
        "Where": [", ".join(filter(None, place)) or "Everywhere" for place in places],
        "Rule": rows["kind"],
        "Limit (MW)": rows["limit_mw"],
        "Plan (MW)": rows["plan_mw"],
        "Shadow price ($/MW-yr)": rows["price"],
    }
    return make_table(({"Year": rows["year"].astype(str)} if "year" in rows else {}) | columns)


def _with_limits(chart: Figure, name: str, values: np.ndarray | pd.Series) -> Figure:
    marker = {
        "symbol": "line-ew",
        "size": 26 if len(values) < 20 else 11,
        "line": {"color": INK, "width": 2.5},
    }
    limits = {"mode": "markers", "name": name, "y": points(values), "marker": marker}
    if pd.notna(values).any():
        chart["data"].append(limits | {"hovertemplate": f"{name}: %{{y:,.4~r}}<extra></extra>"})
    chart["layout"]["height"] = 280
    return chart


def _rps_chart(rps: pd.DataFrame) -> Figure:
    rps = rps[rps["target_mwh"] > 0]
    parts = {
        "Own credits": rps["earned_mwh"] - rps["sold_mwh"],
        "Bought": rps["bought_mwh"],
        "Shortfall": rps["shortfall_mwh"],
        "Sold": rps["sold_mwh"],
    }
    shares = pd.DataFrame(
        {name: 100 * ratio(mwh, rps["load_mwh"]) for name, mwh in parts.items()}, rps["state"]
    )
    chart = stacked_bars(shares, "Credits", "% of load", _COLOURS.__getitem__, across="State")
    return _with_limits(chart, "Target", 100 * rps["target_share"])


def _carbon_chart(carbon: pd.DataFrame) -> Figure:
    if carbon["limit_t"].isna().all():
        emitted = carbon.set_index("state")[["emissions_t"]].set_axis(["Emitted"], axis=1)
        return stacked_bars(emitted, "Emissions", "t per year", lambda _: GREY, across="State")
    parts = pd.DataFrame(
        {"Within limit": carbon["covered_t"] - carbon["excess_t"], "Excess": carbon["excess_t"]}
    )
    chart = stacked_bars(
        parts.set_axis(carbon["state"]),
        "Emissions",
        "t per year",
        _COLOURS.__getitem__,
        across="State",
    )
    # A limit far above all emissions would flatten the bars.
    near_t = carbon["limit_t"].where(carbon["limit_t"] <= 2 * carbon["covered_t"].max())
    return _with_limits(chart, "Limit", near_t / unit_for(parts.abs().sum(axis=1), "t")[0])


def _reserve(tables: Tables) -> Table:
    reserve, weight = tables["reserve"], hour_weights(tables)
    if reserve.empty:
        return make_table({})
    price = reserve["price_per_mwh"].to_numpy(float)[weight > 0]
    share = weight[weight > 0] / weight.sum()
    columns = {
        "Largest requirement (MW)": [reserve["required_mw"].max()],
        "Hours with a price (%)": [np.nan if np.isnan(price).all() else 100 * (price > 0.005) @ share],
        "Mean price ($/MWh)": [price @ share],
        "Highest price ($/MWh)": [price.max()],
    }
    return make_table(columns, {"Mean price ($/MWh)": 2, "Highest price ($/MWh)": 2})


def _user_constraints(rows: pd.DataFrame) -> Table:
    rows = rows.sort_values("shadow_price", key=np.abs, ascending=False, kind="stable")
    figures = {
        "Value": "value",
        "At least": "lower",
        "At most": "upper",
        "Shadow price ($ per unit)": "shadow_price",
    }
    return make_table(
        {"Constraint": rows["constraint"], "Row": rows["label"]}
        | ({"Hour": rows["hour"]} if rows["hour"].notna().any() else {})
        | {header: rows[name].map(number).astype(object) for header, name in figures.items()},
        figures=tuple(figures),
    )
