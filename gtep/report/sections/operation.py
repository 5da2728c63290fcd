"""Stores sized apart, reservoirs, commitment and the other limits on how units run."""

import pandas as pd

from gtep.report.drawing.table import Table, amount_columns, make_table
from gtep.report.sections.plan import VISIBLE_MW
from gtep.results.data import Tables, hour_weights, hourly, ratio


def operation_content(tables: Tables) -> dict[str, Table]:
    """Only the tables of what the case uses."""
    stores, units = tables["storage"], tables["generators"]
    found = {"sizes": _sizes(stores), "inflow": _inflow(stores), "commitment": _commitment(tables)}
    return {key: table for key, table in (found | {"limits": _binding_limits(units)}).items() if table}


def _named(assets: pd.DataFrame) -> dict[str, pd.Series]:
    return {"Name": assets["name"], "Technology": assets["technology"], "Zone": assets["zone"]}


def _sizes(stores: pd.DataFrame) -> Table:
    if "in_service_charge_mw" not in stores:
        return make_table({})
    is_apart = stores.filter(["energy_per_mwh_yr", "charge_per_mw_yr"]).notna().any(axis=1)
    stores = stores[is_apart & (stores[["in_service_mw", "in_service_mwh"]].max(axis=1) > VISIBLE_MW)]
    sizes = {
        "Charging (MW)": stores["in_service_charge_mw"],
        "Power (MW)": stores["in_service_mw"],
        "Energy (MWh)": stores["in_service_mwh"],
        "Duration (h)": ratio(stores["in_service_mwh"], stores["in_service_mw"], float("nan")),
        "Cycles a year": ratio(
            stores["discharged_mwh"] / stores["discharge_efficiency"], stores["in_service_mwh"]
        ),
    }
    return make_table(_named(stores) | sizes)


def _inflow(stores: pd.DataFrame) -> Table:
    if "has_inflow" not in stores:
        return make_table({})
    stores = stores[stores["has_inflow"].eq(True)]
    amounts = {"Inflow": "inflow_mwh", "Discharged": "discharged_mwh", "Spilt": "spilt_mwh"}
    return make_table(
        _named(stores) | {f"{title} (GWh/yr)": stores[name] / 1e3 for title, name in amounts.items()}
    )


def committed_units(tables: Tables) -> pd.DataFrame:
    """In the order of `commitment_hours`."""
    names = tables["commitment_hours"]["name"].iloc[:: len(tables["hours"])]
    return tables["generators"].set_index("name").loc[names.astype("str")].reset_index()


def _commitment(tables: Tables) -> Table:
    if not len(tables.get("commitment_hours", ())):
        return make_table({})
    weight = hour_weights(tables)
    units = committed_units(tables).assign(
        online_mwh=hourly(tables, "commitment_hours", "online_mw") @ weight
    )
    totals = units.groupby("technology")[
        ["in_service_mw", "online_mwh", "energy_mwh", "started_mw", "start_up_usd"]
    ].sum()
    totals = totals[totals["in_service_mw"] > VISIBLE_MW]
    columns = {
        "Technology": totals.index,
        "Committed (MW)": totals["in_service_mw"],
        "Online (% of the time)": 100 * totals["online_mwh"] / totals["in_service_mw"] / weight.sum(),
        "Output while online (%)": 100
        * ratio(totals["energy_mwh"], totals["online_mwh"].round(), float("nan")),
        "Starts a year": totals["started_mw"] / totals["in_service_mw"],
    }
    return make_table(columns | amount_columns({"Cost of starts": (totals["start_up_usd"], "$")}))


def _binding_limits(units: pd.DataFrame) -> Table:
    headers = {
        "ramp_price_per_mw_yr": "Ramp limits ($/yr per MW/h)",
        "capacity_factor_price_per_mwh": "Capacity factor ($/MWh)",
    }
    prices = units.filter(list(headers)).where(lambda price: price >= 0.005)
    # Every limit of a unit that stands idle is met with equality, so its prices are arbitrary.
    prices = prices[units["energy_mwh"] > VISIBLE_MW].dropna(how="all").dropna(axis=1, how="all")
    prices = prices.sort_values(list(prices), ascending=False).rename(columns=headers)
    return make_table(_named(units.loc[prices.index]) | dict(prices.items()))
