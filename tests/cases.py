"""Small cases for tests, as HOPE tables: tiny ones to work out on paper, and seeded random ones."""

from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from gtep.case.load import case_from_tables
from gtep.case.read.settings_files import make_settings
from gtep.settings import AggregationSettings, Parameters, PeriodSettings

POLICIES_OFF = {"planning_reserve_mode": 0, "clean_energy_policy": 0, "carbon_policy": 0}
WHOLE_YEAR_SEASON = {1: [1, 1, 12, 31]}
TIME_STRUCTURES = ("full_year", "external", "predecessor", "plain_order", "chronological")


def generator(zone, capacity_mw, cost_per_mwh, *, invest=None, **columns):
    """A row of gendata, or of gendata_candidate if it has an investment cost in $/MW/yr."""
    row = {"Zone": zone, "Type": "NGCT", "Pmax (MW)": capacity_mw, "Pmin (MW)": columns.pop("Pmin", 0)}
    row |= {"Cost ($/MWh)": cost_per_mwh, "EF": 0, "CC": 1, "AF": 1, "FOR": 0}
    row |= {"FOM ($/MW/yr)": columns.pop("FOM", 0)}
    row |= {"Flag_thermal": 1, "Flag_VRE": 0, "Flag_mustrun": 0, "Flag_RPS": 0}
    return row | ({"Flag_RET": 0} if invest is None else {"Cost ($/MW/yr)": invest}) | columns


def store(
    zone, power_mw, energy_mwh, *, invest=None, efficiency=(1, 1), rate=(1, 1), cost_per_mwh=0, **columns
):
    """A row of storagedata or storagedata_candidate. The pairs are (charging, discharging)."""
    row = {"Zone": zone, "Type": "Battery", "Capacity (MWh)": energy_mwh, "Max Power (MW)": power_mw}
    row |= {"Charging efficiency": efficiency[0], "Discharging efficiency": efficiency[1]}
    row |= {"Charging Rate": rate[0], "Discharging Rate": rate[1], "Cost ($/MWh)": cost_per_mwh}
    row |= {"CC": 1, "FOM ($/MW/yr)": columns.pop("FOM", 0)}
    return row | ({} if invest is None else {"Cost ($/MW/yr)": invest}) | columns


def line(from_zone, to_zone, forward_mw, reverse_mw, *, loss_percent=0, invest=None, **columns):
    """A row of linedata, or of linedata_candidate if it has a yearly cost in dollars."""
    row = {"From_zone": from_zone, "To_zone": to_zone, "Loss (%)": loss_percent}
    row |= {"Forward Capacity (MW)": forward_mw, "Reverse Capacity (MW)": reverse_mw}
    return row | ({} if invest is None else {"Cost (M$)": invest / 1e6}) | columns


def flexible_load(zone, power_mw, cost_per_mwh, **columns):
    """A row of flexddata."""
    row = {"Zone": zone, "Type": "Loadshifting", "Max Power (MW)": power_mw, "Cost ($/MW)": cost_per_mwh}
    return row | {"CC": 1, "Shift_Efficiency": 1, "Max_Defer_Hours": 24} | columns


def make_tables(
    load_mw,
    generators,
    *,
    storage=(),
    lines=(),
    flexible=(),
    flexible_share=1.0,
    availability=None,
    inflow_mw=None,
    net_import_mw=0.0,
    states=None,
    zonal_margins=None,
    weights=None,
    rps=(),
    carbon=None,
):
    """HOPE's tables for `load_mw`, a series of whole days (or a flat day's level) for each zone.

    `availability` maps G1, G2, ... to a series; existing units are numbered before candidates. `weights`
    makes each day an external period. `rps` lists (state, buyer, target); `carbon` maps state to tonnes.
    `inflow_mw` maps the Name of a store to a series. Zones are in state S unless `states` says otherwise.
    """
    hours = max(24, *(np.size(series) for series in load_mw.values()))
    load_mw = {zone: np.broadcast_to(np.asarray(mw, float), hours) for zone, mw in load_mw.items()}
    demand_mw = {zone: mw.max() for zone, mw in load_mw.items()}
    dates = pd.date_range("2035-01-01", periods=hours, freq="h")
    time = pd.DataFrame(
        {
            "Time Period": 1 if weights is None else np.arange(hours) // 24 + 1,
            "Month": dates.month,
            "Day": dates.day,
            "Hours": dates.hour + 1,
        }
    )
    zones = pd.DataFrame({"Zone_id": list(load_mw), "Demand (MW)": list(demand_mw.values())})
    zones["State"] = [(states or {}).get(zone, "S") for zone in load_mw]
    if zonal_margins:
        zones["Zonal PRM"] = zones["Zone_id"].map(zonal_margins)
    shares = {zone: mw / (demand_mw[zone] or 1) for zone, mw in load_mw.items()}
    tables = {"zonedata": zones, "load_timeseries_regional": time.assign(**shares, NI=net_import_mw)}

    for name, rows, cost in [
        ("gendata", generators, "Cost ($/MW/yr)"),
        ("storagedata", storage, "Cost ($/MW/yr)"),
        ("linedata", lines, "Cost (M$)"),
    ]:
        tables[name] = pd.DataFrame([row for row in rows if cost not in row])
        tables[f"{name}_candidate"] = pd.DataFrame([row for row in rows if cost in row])
    if tables["gendata"].empty:
        tables["gendata"] = pd.DataFrame(columns=list(generator("", 0, 0)))
    if availability:
        tables["gen_availability_timeseries"] = time.assign(**availability)
    if inflow_mw:
        tables["storage_inflow_timeseries"] = time.assign(**inflow_mw)
    if flexible:
        tables["flexddata"] = pd.DataFrame(flexible)
        tables["dr_timeseries_regional"] = time.assign(**dict.fromkeys(load_mw, flexible_share))
    if weights is not None:
        tables["rep_period_weights"] = pd.DataFrame(enumerate(weights, 1), columns=["Time Period", "Weight"])
    if rps:
        tables["rpspolicies"] = pd.DataFrame(rps, columns=["From_state", "To_state", "RPS"])
    if carbon:
        rows = [(state, 1, tonnes) for state, tonnes in carbon.items()]
        tables["carbonpolicies"] = pd.DataFrame(rows, columns=["State", "Time Period", "Allowance (tons)"])
    return {name: table for name, table in tables.items() if len(table.columns)}


def write_case(folder, tables, settings):
    """Write a HOPE case folder, each setting (a dict, or Settings) in the file where HOPE keeps it."""
    folder = Path(folder)
    if not isinstance(settings, dict):
        settings = settings.model_dump(mode="json", exclude_defaults=True)
    files = {"model": {"DataCase": "Data/", "model_mode": "GTEP"}, "rep_day": {}, "aggregation": {}}
    parameters = {}
    for key, value in settings.items():
        if key in Parameters.model_fields:
            parameters[key] = value
        elif key in ("endogenous_rep_day", "external_rep_day", "resource_aggregation"):
            files["model"][key] = value
        elif key in PeriodSettings.model_fields or key == "link_storage_rep_days":
            files["rep_day"][key] = value
        else:
            files["aggregation" if key in AggregationSettings.model_fields else "model"][key] = value
    if parameters:
        tables = tables | {"single_parameter": pd.DataFrame([parameters])}
    for name in ("Settings", "Data"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for name, values in files.items():
        if values:
            (folder / "Settings" / f"HOPE_{name}_settings.yml").write_text(yaml.safe_dump(values))
    for name, table in tables.items():
        table.to_csv(folder / "Data" / f"{name}.csv", index=False)
    return folder


def random_case(seed, **overrides):
    """(Case, Settings) of a few days. Any 20 seeds in a row cover every time structure, formulation and
    kind of decision in every combination; the other switches are drawn."""
    tables, settings = random_tables(seed)
    return case_from_tables(tables), make_settings(settings | overrides)


def random_tables(seed):
    """The HOPE tables and the settings, as a dict, of `random_case`."""
    rng = np.random.default_rng(seed)
    structure = TIME_STRUCTURES[seed % 5]
    days = int(rng.integers(2, 4) if structure in ("full_year", "external") else rng.integers(5, 8))
    weights = (rng.dirichlet(np.full(days, 2.0)) * 365).tolist() if structure == "external" else None
    # Yearly costs and limits shrink with the hours modelled, so that building stays worthwhile.
    year = 1.0 if weights else days / 365
    hour = np.arange(days * 24)

    def daily(low, high):
        return np.repeat(rng.uniform(low, high, days), 24)

    def wave(peak_hour):
        return np.cos((hour - peak_hour) * np.pi / 12)

    zones = ["North", "Coast", "South"][: rng.choice([1, 2, 2, 3, 3])]
    states = dict(zip(zones, rng.permutation(["A", "B", "B"]).tolist(), strict=False))
    size_mw = {zone: rng.uniform(300, 900) for zone in zones}
    load_mw = {
        zone: mw * daily(0.75, 1) * (0.75 + 0.2 * wave(rng.uniform(12, 24)) + rng.uniform(0, 0.05, hour.size))
        for zone, mw in size_mw.items()
    }
    generators = [row for zone in zones for row in _random_generators(rng, zone, size_mw[zone], year)]
    generators.sort(key=lambda row: "Cost ($/MW/yr)" in row)
    weather = {}
    for zone in zones:
        wind = daily(0.05, 0.7) + 0.2 * wave(rng.uniform(0, 24)) + rng.normal(0, 0.05, hour.size)
        weather[zone, "WindOn"] = np.clip(wind, 0, 1).round(4)
        weather[zone, "SolarPV"] = np.clip(daily(0.4, 1) * wave(12), 0, 1).round(4)
    energy_mwh = {
        state: sum(8760 * year * load_mw[zone].mean() for zone in zones if states[zone] == state)
        for state in sorted(set(states.values()))
    }
    tables = make_tables(
        load_mw,
        generators,
        storage=_random_storage(rng, zones, year),
        lines=_random_lines(rng, zones, year),
        flexible=[
            flexible_load(
                zone,
                0.1 * size_mw[zone],
                rng.uniform(0.5, 5),
                CC=0.5,
                Shift_Efficiency=rng.choice([0.85, 1]),
                Max_Defer_Hours=rng.choice([2, 6, 24]),
            )
            for zone in zones[:2]
        ],
        flexible_share=daily(0.6, 1) * (0.7 + 0.3 * wave(20)),
        availability={
            f"G{number}": weather[row["Zone"], row["Type"]]
            for number, row in enumerate(generators, 1)
            if row["Flag_VRE"]
        },
        net_import_mw=rng.choice([0, 0.03]) * sum(size_mw.values()) * (0.5 + wave(3)),
        states=states,
        zonal_margins={zone: rng.uniform(0.05, 0.25) for zone in zones},
        weights=weights,
        rps=[(state, rng.choice([state, *energy_mwh]).item(), rng.uniform(0.2, 0.6)) for state in energy_mwh],
        carbon={state: mwh * rng.uniform(0.1, 0.4) for state, mwh in energy_mwh.items()},
    )
    return tables, _random_settings(rng, seed, structure, year * sum(size_mw.values()))


def operated_case(seed, **overrides):
    tables, settings = operated_tables(seed)
    return case_from_tables(tables), make_settings(settings | overrides)


def operated_tables(seed):
    """`random_tables`, with limits of operation and a carbon price. Some units and lines have none."""
    tables, settings = random_tables(seed)
    rng = np.random.default_rng([seed, 1])
    year = 1.0 if "rep_period_weights" in tables else len(tables["load_timeseries_regional"]) / 8760

    def give(name, choices, unless=None):
        if (table := tables.get(name)) is not None:
            drawn = {key: rng.choice(np.array(values, float), len(table)) for key, values in choices.items()}
            drawn = pd.DataFrame(drawn)
            tables[name] = table.join(drawn.mask(table[unless] == 1, axis=0) if unless else drawn)

    ramps = {"RU": [None, 0.05, 0.2, 1], "RD": [None, 0.05, 0.2, 1]}
    times = {"Min_up_time": [None, 2, 5, 30], "Min_down_time": [0, 2, 3.5, 9]}
    for name in ("gendata", "gendata_candidate"):
        give(name, ramps | times | {"Start_up_cost ($/MW)": [None, 5, 60], "Flag_UC": [0, 1, 1]})
        give(name, {"Max capacity factor": [None, None, 0.45, 0.75]}, unless="Flag_mustrun")
    for name in ("linedata", "linedata_candidate"):
        give(name, {"X": [None, 0.02, 0.05, 0.1, 0.4]})
    for name in ("storagedata", "storagedata_candidate"):
        give(name, {"Self discharge": [None, 0.002, 0.02]})
    costs = {
        "Energy cost ($/MWh/yr)": [None, 50 * year, 1e3 * year],
        "Charge cost ($/MW/yr)": [None, 5e3 * year],
    }
    give("storagedata_candidate", costs)
    if (stores := tables.get("storagedata_candidate")) is not None:
        hours = {"Min duration (h)": rng.choice([np.nan, 3]), "Max duration (h)": rng.choice([np.nan, 3.5])}
        stores[list(hours)] = np.where(
            stores[["Energy cost ($/MWh/yr)"]].isna(), np.nan, list(hours.values())
        )
    if (stores := tables.get("storagedata")) is not None:
        stores["Name"] = [f"Store {number}" for number in stores.index]
        time = tables["load_timeseries_regional"][["Time Period", "Month", "Day", "Hours"]]
        inflow_mw = np.repeat(rng.uniform(0, 90, len(time) // 12), 12)
        tables["storage_inflow_timeseries"] = time.assign(**{stores["Name"].iloc[-1]: inflow_mw})
    switches = {name: int(rng.random() < 0.75) for name in ("ramping", "commitment", "rps_net_of_losses")}
    others = {"power_flow": "dc", "carbon_price": float(rng.choice([0, 25])), "resource_aggregation": 0}
    return tables, settings | switches | others


def _random_generators(rng, zone, size_mw, year):
    """What must run stays under the lowest load and the peakers can meet any margin, so a plan exists.
    Keeping the coal unit or building the large inflexible one may still flood the zone."""

    def unit(kind, share, cost, invest=None, **columns):
        renewable = kind in ("WindOn", "SolarPV")
        columns = {"Flag_VRE": int(renewable), "Flag_thermal": int("EF" in columns)} | columns
        columns |= {"CC": 0.2 if renewable else 0.9, "FOR": rng.choice([0, 0.05])}
        columns["FOM"] = year * rng.choice([0, 1]) * rng.uniform(5e3, 6e4)
        columns["Pmin"] = columns.get("Pmin", 0) * share * size_mw
        invest = invest and year * invest * rng.uniform(0.7, 1.3)
        cost *= rng.uniform(0.8, 1.2)
        return generator(zone, share * size_mw, cost, invest=invest, Type=kind, **columns)

    peaker = unit("NGCT", 0.75, 75, 6e4, EF=0.55)
    gas = unit("NGCC", 0.2, 38, EF=0.4, Pmin=rng.choice([0, 0.25]))
    optional = [
        gas,
        unit("NGCC", 0.15, 45, EF=0.45, Flag_RET=int(rng.integers(2))),
        unit("Coal", 0.5, 40, EF=1.0, Pmin=rng.uniform(0.2, 0.7), Flag_RET=1),
        unit("NuC", 0.1, 9, Flag_mustrun=1, Flag_RET=int(rng.integers(2)), Pmin=rng.choice([0, 0.5])),
        unit("Hydro", 0.15, 2, AF=0.6, Flag_RPS=1),
        unit("WindOn", 0.3, 0),
        unit("SolarPV", 0.9, 0, 8e4, Flag_RPS=int(rng.integers(2))),
        unit("NGCC", 0.6, 30, 1e5, EF=0.36, Pmin=0.4),
        unit("Geothermal", rng.choice([0.15, 0.7]), 4, 3e5, Flag_mustrun=1, Flag_RPS=1),
    ]
    chosen = [row for row in optional if rng.random() < 0.55]
    return [gas, peaker, peaker, unit("WindOn", 1.2, 0, 1.3e5), *chosen]


def _random_storage(rng, zones, year):
    def unit(hours, invest=None):
        power_mw = rng.uniform(40, 150)
        return store(
            str(rng.choice(zones)),
            power_mw,
            hours * power_mw,
            invest=invest and year * invest * rng.uniform(0.5, 1.5),
            efficiency=(rng.uniform(0.7, 0.95), rng.uniform(0.85, 1)),
            rate=(rng.choice([0.8, 1]), rng.choice([0.9, 1])),
            cost_per_mwh=rng.uniform(0.1, 1),
            CC=0.8,
            FOM=year * rng.choice([0, 5e3]),
            Type="Battery" if hours < 12 else "PHS",
        )

    return [row for row in (unit(2), unit(16), unit(4, 4e4), unit(50, 6e4)) if rng.random() < 0.7]


def _random_lines(rng, zones, year):
    def corridor(ends, invest=None):
        forward_mw = rng.uniform(30, 200)
        reverse_mw = forward_mw * rng.choice([1, 0.6, 1.4])
        return line(*ends, forward_mw, reverse_mw, loss_percent=rng.choice([0, 2, 4]), invest=invest)

    rows = []
    for ends in [(a, b) for number, a in enumerate(zones) for b in zones[number + 1 :]]:
        first = corridor(ends)
        optional = [first, first, corridor(ends[::-1]), corridor(ends, year * rng.uniform(5e5, 4e6))]
        rows += [row for row in optional if rng.random() < 0.6]
    return rows


def _random_settings(rng, seed, structure, mw_years):
    def pick(*values):
        return values[rng.integers(len(values))]

    settings = {
        "formulation": ("corrected", "hope")[seed % 2],
        "inv_dcs_bin": seed // 2 % 2,
        "planning_reserve_mode": pick(0, 1, 2),
        "operation_reserve_mode": pick(0, 1),
        "clean_energy_policy": pick(0, 1, 1, 2),
        "carbon_policy": pick(0, 1, 2),
        "flexible_demand": pick(0, 1),
        "transmission_expansion": pick(0, 1, 1, 1),
        "transmission_loss": pick(0, 1),
        "resource_aggregation": pick(0, 0, 0, 1),
        "storage_ld_duration_hours": pick(12, 12, 3, 30),
        "VOLL": pick(2e3, 1e4, 1e5),
        "planning_reserve_margin": pick(0.02, 0.15, 0.25),
        "PT_RPS": pick(30, 400, 5e3),
        "PT_emis": pick(50, 600, 5e3),
        "Inv_bugt_gen": pick(1e16, 1e16, 1.6e5 * mw_years),
        "Inv_bugt_line": pick(1e16, 1e16, 5e2 * mw_years),
        "Inv_bugt_storage": pick(1e16, 1e16, 2e3 * mw_years),
        "alpha_storage_anchor": pick(0.5, 0.2, 1.0),
        "spin_requirement": pick(0.03, 0.12),
        "delta_spin": pick(1 / 6, 1.0),
        "full_year": "off",
    }
    if structure == "full_year":
        return settings
    if structure == "external":
        return settings | {"external_rep_day": 1}
    return settings | {
        "endogenous_rep_day": 1,
        "time_periods": WHOLE_YEAR_SEASON,
        "add_extreme_days": 0,
        "representative_days_per_period": pick(2, 3),
        "clustering_method": pick("hierarchical", "kmeans"),
        "link_storage_rep_days": int(structure != "plain_order"),
        "storage_linkage": "chronological" if structure == "chronological" else "predecessor",
    }
