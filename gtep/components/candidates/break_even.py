"""Each vintage's revenue against its cost, as expected present values over its life within the horizon."""

import numpy as np
import pandas as pd

from gtep.components.candidates.limits import summed
from gtep.components.candidates.reasons import reasons
from gtep.components.candidates.vintage_earnings import INVESTMENTS
from gtep.components.candidates.vintages import KEYS
from gtep.results.arrays import ratio
from gtep.results.payments import INCOMES
from gtep.results.record import Tables
from gtep.settings import Settings

_DESCRIBED = ["kind", "name", "technology", "zone", "to_zone", "vintage", "capacity_mw", "built_mw"]
_OVERNIGHT = ["overnight_per_mw", "break_even_overnight_per_mw"]


def break_even_table(tables: Tables, years: pd.DataFrame, settings: Settings) -> Tables:
    """A myopic plan judges a vintage by its first planning year alone, and so does this table."""
    rows, limits = (_weighted(tables[name], years) for name in ("_vintage_years", "_vintage_limits"))
    rows["number"] = rows.groupby(KEYS, sort=False).ngroup()
    table = rows.drop_duplicates("number").set_index("number")
    hindsight = {}
    if settings.foresight == "myopic" and "year" in years:
        hindsight["hindsight_profit_per_mw"] = _present_values(rows)["profit_per_mw"]
        rows, limits = (own[own["year"] == own["vintage"]] for own in (rows, limits))

    figures = _present_values(rows).assign(**hindsight)
    limits = summed(limits.assign(paid_per_mw=limits["paid_per_mw"] * limits["weight"]))
    paid = (
        limits.groupby(KEYS)["paid_per_mw"]
        .sum()
        .reindex(pd.MultiIndex.from_frame(table[KEYS]), fill_value=0.0)
    )
    paid_per_mw = np.where(figures["profit_per_mw"].isna(), np.nan, paid)
    figures.insert(list(figures).index("hedge_per_mw"), "limits_per_mw", paid_per_mw)
    is_one_cost = figures.pop("is_one_cost") & table["overnight_per_mw"].gt(0)
    figures["overnight_per_mw"] = table["overnight_per_mw"].where(is_one_cost)
    figures[_OVERNIGHT[1]] = figures["overnight_per_mw"] * ratio(
        figures["break_even_per_mw_yr"], figures["invest_per_mw_yr"], otherwise=np.nan
    )
    # The first year of its life in which the candidate has no room left, and what fills it then
    full = rows[rows["is_full"]].drop_duplicates("number").set_index("number").reindex(table.index)
    causes = table[["closed", "first_year", "last_year", "least_share", "has_prices"]].assign(
        is_full=full["is_full"].notna(),
        is_held=rows.groupby("number")["is_held"].any(),
        largest_vintage=full["largest_vintage"],
    )
    described = pd.concat([table[_DESCRIBED], figures], axis=1)
    words = reasons(pd.concat([described, causes], axis=1), limits)

    unused = [
        *(["vintage"] if "year" not in years else []),
        *(["hedge_per_mw"] if not (settings.risk_weight and "future" in years) else []),
        *(_OVERNIGHT if not is_one_cost.any() else []),
    ]
    whole = pd.concat([described, words, table["basis"]], axis=1).drop(columns=unused)
    by_candidate = np.argsort(whole.groupby(["kind", "name"], sort=False).ngroup().to_numpy(), kind="stable")
    return {"break_even": whole.iloc[by_candidate].reset_index(drop=True)}


def _weighted(rows: pd.DataFrame, years: pd.DataFrame) -> pd.DataFrame:
    """With what each row's year counts for in an expected present value, and in an expected life."""
    labels = list(years.filter(["year", "future"]))
    weights = years[labels].assign(
        weight=years["weight"] * years["probability"], length=years["length_years"] * years["probability"]
    )
    return rows.merge(weights, on=labels, how="left") if labels else rows.merge(weights, how="cross")


def _present_values(rows: pd.DataFrame) -> pd.DataFrame:
    """By the number of each vintage. What is unknown in one year is unknown in all."""
    vintages = rows.groupby("number")

    def total(*names: str) -> pd.Series:
        usd = rows[list(names)].sum(axis=1, skipna=False) * rows["weight"]
        return usd.groupby(rows["number"]).sum(skipna=False)

    # Storage that is not built is sized anew in each operating year. It is charged for its largest sizes.
    investments = vintages[INVESTMENTS].max()
    invest_per_mw_yr, weight = investments.sum(axis=1, skipna=False), vintages["weight"].sum()
    credited_share, fixed_om = vintages["credited_share"].first(), total("fixed_om_per_mw_yr")
    revenue = total(*INCOMES)
    production_credits, hedge = total("production_credits"), total("hedge")
    tax_credits = production_credits + credited_share * invest_per_mw_yr * weight
    cost = invest_per_mw_yr * weight + fixed_om
    return pd.DataFrame(
        {
            "years_counted": vintages["length"].sum().round(6).where(cost.notna()),
            "revenue_per_mw": revenue,
            "tax_credits_per_mw": tax_credits,
            "cost_per_mw": cost,
            "profit_per_mw": revenue + tax_credits - cost,
            "hedge_per_mw": hedge,
            "covered_share": ratio(revenue + tax_credits, cost, otherwise=np.nan),
            "invest_per_mw_yr": invest_per_mw_yr,
            "break_even_per_mw_yr": ratio(
                revenue + production_credits + hedge - fixed_om,
                weight * (1 - credited_share),
                otherwise=np.nan,
            ),
            "is_one_cost": investments[INVESTMENTS[1:]].sum(axis=1) == 0,
        }
    )
