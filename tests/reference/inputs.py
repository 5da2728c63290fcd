"""HOPE's tables as plain lists and dicts, over the modelled hours."""

from types import SimpleNamespace

import pandas as pd

DEFAULTS = {
    "formulation": "corrected",
    "inv_dcs_bin": 0,
    "planning_reserve_mode": 1,
    "operation_reserve_mode": 0,
    "clean_energy_policy": 1,
    "rps_net_of_losses": 0,
    "carbon_policy": 1,
    "flexible_demand": 0,
    "transmission_expansion": 1,
    "transmission_loss": 0,
    "resource_aggregation": 0,
    "endogenous_rep_day": 0,
    "external_rep_day": 0,
    "storage_ld_duration_hours": 12,
    "link_storage_rep_days": 1,
    "storage_linkage": "predecessor",
    "ramping": 0,
    "commitment": 0,
    "power_flow": "transport",
    "carbon_price": 0,
    "VOLL": 1e5,
    "planning_reserve_margin": 0.02,
    "PT_RPS": 1e13,
    "PT_emis": 1e13,
    "Inv_bugt_gen": 1e16,
    "Inv_bugt_line": 1e16,
    "Inv_bugt_storage": 1e16,
    "alpha_storage_anchor": 0.5,
    "spin_requirement": 0.03,
    "delta_spin": 1 / 6,
}
GROUPING_KEYS = ("Zone", "Type", "Flag_RET", "Flag_mustrun", "Flag_VRE", "Flag_thermal")
FOM = "FOM ($/MW/yr)"


def read(tables, settings, day_periods=None, period_days=None):
    """For clustered time, `day_periods[d]` is the period (from 0) that stands for day d of the data,
    and `period_days[t]` lists the days whose mean period t is."""

    def rows(name):
        records = tables[name].to_dict("records") if name in tables else []
        return [{key: cell for key, cell in row.items() if not pd.isna(cell)} for row in records]

    def assets(name):
        existing = [row | {"new": False} for row in rows(name)]
        return existing + [row | {"new": True} for row in rows(f"{name}_candidate")]

    d = SimpleNamespace(**DEFAULTS | (rows("single_parameter") or [{}])[0] | settings)
    d.hope = d.formulation == "hope"
    d.representative = bool(d.endogenous_rep_day or d.external_rep_day)
    d.chronological = bool(d.endogenous_rep_day) and d.storage_linkage == "chronological"
    d.day_periods = day_periods

    load = rows("load_timeseries_regional")
    if d.endogenous_rep_day:
        d.N = [day_periods.count(t) for t in range(len(period_days))]
    elif d.external_rep_day:
        d.N = [row["Weight"] for row in rows("rep_period_weights")]
        period_days = [[t] for t in range(len(d.N))]
    else:
        d.N = [1]
    length = 24 if d.representative else len(load)
    d.T = range(len(d.N))
    d.H_t = [range(t * length, (t + 1) * length) for t in d.T]
    d.H = range(len(d.N) * length)
    d.weight = [d.N[h // length] for h in d.H]

    def modelled(series):
        if not d.representative:
            return series
        return [
            sum(series[24 * day + h] for day in days) / len(days) for days in period_days for h in range(24)
        ]

    d.zones = {row["Zone_id"]: row for row in rows("zonedata")}
    d.states = sorted({zone["State"] for zone in d.zones.values()})
    d.year_load = {i: [row[i] * zone["Demand (MW)"] for row in load] for i, zone in d.zones.items()}
    for large in rows("loads"):
        d.year_load[large["Zone"]] = [mw + large["Load (MW)"] for mw in d.year_load[large["Zone"]]]
    d.load = {i: modelled(series) for i, series in d.year_load.items()}
    total_demand = sum(zone["Demand (MW)"] for zone in d.zones.values())
    d.NI = {
        i: modelled([row.get("NI", 0) * zone["Demand (MW)"] / total_demand for row in load])
        for i, zone in d.zones.items()
    }

    def priced(row, name, column, series):
        """By modelled hour. A series of 12 rows is by month."""
        given = rows(series)
        if given and row[name] in given[0]:
            given = [given[int(hour["Month"]) - 1] for hour in load] if len(given) == 12 else given
            prices = [hour[row[name]] for hour in given]
        else:
            prices = [row[column]] * len(load)
        return [price * row.get("Price factor", 1) for price in modelled(prices)]

    d.markets = rows("markets")
    for market in d.markets:
        market["price"] = priced(market, "Name", "Price ($/MWh)", "market_price_timeseries")

    d.gens = assets("gendata")
    fuels = {row["Fuel"]: row for row in rows("fuels")}
    for g in d.gens:
        g["fuel_cost"] = [0] * len(d.H)
        if fuel := fuels.get(g.get("Fuel")):
            heat_rate = g["Heat rate (MMBtu/MWh)"]
            prices = priced(fuel, "Fuel", "Price ($/MMBtu)", "fuel_price_timeseries")
            g["fuel_cost"] = [heat_rate * price for price in prices]
            g["EF"] += heat_rate * fuel.get("CO2 (t/MMBtu)", 0)
    hourly = rows("gen_availability_timeseries") or [{}] * len(load)
    for number, g in enumerate(d.gens, 1):
        g["hourly"] = modelled([row.get(f"G{number}", g.get("AF", 1)) for row in hourly])
    if d.resource_aggregation:
        d.gens = merge([g for g in d.gens if not g["new"]]) + [g for g in d.gens if g["new"]]
    for g in d.gens:
        g["available"] = [min(1, max(0, af * (1 - g.get("FOR", 0)))) for af in g["hourly"]]
        g["committed"] = d.commitment and g.get("Flag_UC") and not g["Flag_mustrun"]
        g["state"] = d.zones[g["Zone"]]["State"]

    d.lines = assets("linedata")
    d.stores = assets("storagedata")
    inflow = rows("storage_inflow_timeseries")
    for s in d.stores:
        if inflow and s.get("Name") in inflow[0]:
            s["inflow"] = modelled([row[s["Name"]] for row in inflow])
    d.dr = rows("flexddata") if d.flexible_demand else []
    for r in d.dr:
        r["limit"] = modelled(
            [row[r["Zone"]] * r["Max Power (MW)"] for row in rows("dr_timeseries_regional")]
        )

    d.rps = {row["From_state"]: row["RPS"] for row in rows("rpspolicies") if row["From_state"] in d.states}
    pairs = {(row["From_state"], row["To_state"]) for row in rows("rpspolicies")}
    d.trades = sorted((a, b) for a, b in pairs if a != b and a in d.states and b in d.states)
    d.standards, d.limits = rows("energy_standards"), rows("emission_limits")
    d.carbon = {}
    for row in rows("carbonpolicies"):
        if row["State"] in d.states:
            d.carbon[row["State"]] = d.carbon.get(row["State"], 0) + row["Allowance (tons)"]
    return d


def merge(gens):
    groups = {}
    for g in gens:
        groups.setdefault(tuple(g[key] for key in GROUPING_KEYS), []).append(g)
    merged = []
    for members in groups.values():
        unit = dict(members[0])
        for column in ("Pmax (MW)", "Pmin (MW)"):
            unit[column] = sum(g[column] for g in members)
        shares = [(g["Pmax (MW)"] / unit["Pmax (MW)"], g) for g in members]
        for column in ("Cost ($/MWh)", "EF", "CC", "FOR", FOM):
            unit[column] = sum(share * g.get(column, 0) for share, g in shares)
        unit["hourly"] = [
            sum(share * g["hourly"][h] for share, g in shares) for h in range(len(unit["hourly"]))
        ]
        unit["Flag_RPS"] = max(g["Flag_RPS"] for g in members)
        merged.append(unit)
    return merged
