"""Seeded random PyPSA networks. Each has what `features` names, and is feasible since it may shed load."""

import numpy as np
import pandas as pd
import pypsa

FEATURES = (
    {"stores", "ramps", "uneven_weights"},
    {"multi_port", "stores", "losses", "free_capacity"},
    {"commitment", "ramps", "carbon_cap"},
    {"modular", "scenarios", "commitment"},
    {"periods", "carbon_cap", "losses"},
    {"scenarios", "stores", "free_capacity"},
)
"""Few sets that cover them all, as PyPSA takes seconds to build even the smallest model."""


def random_network(seed, features, buses=4, steps=48, unit=1.0, money=1.0):
    """Also returns its arguments for n.optimize. Power is in MW times `unit`, and costs times `money`."""
    rng, n = np.random.default_rng(seed), pypsa.Network()
    times = pd.date_range("2030-01-01", periods=steps, freq="h")
    if "periods" in features:
        n.set_snapshots(pd.MultiIndex.from_product([[2030, 2040], times], names=["period", "timestep"]))
        n.investment_period_weightings.loc[:, ["objective", "years"]] = [[8.0, 10], [4.0, 10]]
    else:
        n.set_snapshots(times)
    count = len(n.snapshots)
    if "uneven_weights" in features:
        n.snapshot_weightings.loc[:, :] = rng.choice([0.25, 1, 3, 24], count)[:, None]
    per_mw = money / unit * n.snapshot_weightings["objective"].iloc[:steps].sum() / 8760
    per_mwh = money / unit

    def series(low, high, names):
        wave = np.sin(np.arange(count)[:, None] * np.pi / 12 + rng.uniform(0, 6, len(names)))
        shares = np.clip(0.5 + 0.4 * wave + rng.normal(0, 0.2, wave.shape), 0, 1)
        return pd.DataFrame(low + (high - low) * shares, n.snapshots, names)

    def add(component, what, **values):
        own = {
            key: value.add_suffix(f" {what}") if np.ndim(value) == 2 else value
            for key, value in values.items()
        }
        n.add(component, [f"{bus} {what}" for bus in names], **own)

    def near(value):
        return value * rng.uniform(0.8, 1.25, buses)

    names = [f"b{number}" for number in range(buses)]
    n.add("Carrier", ["AC", "gas", "wind", "hydrogen", "heat"], co2_emissions=[0, 0.2, 0, 0, 0])
    n.add("Bus", names, v_nom=380.0)
    add("Load", "load", bus=names, p_set=series(400, 1000, names) * unit)
    add(
        "Generator", "shed", bus=names, p_nom=1e5 * unit, marginal_cost=near(rng.choice([3e3, 1e5])) * per_mwh
    )
    plant = {"p_nom": near(500) * unit, "marginal_cost": near(40) * per_mwh}
    if "ramps" in features:
        plant |= {"ramp_limit_up": near(0.15), "ramp_limit_down": near(0.15)}
    if "commitment" in features:
        start = near(2e3) * money
        plant |= {"committable": True, "p_min_pu": 0.3, "min_up_time": 3, "up_time_before": 0}
        plant |= {"start_up_cost": start, "shut_down_cost": start}
        plant |= {"ramp_limit_start_up": 0.4, "ramp_limit_shut_down": 0.4}
    add("Generator", "plant", bus=names, carrier="gas", efficiency=0.5, **plant)
    vintages = [{"build_year": year, "lifetime": 15} for year in n.investment_periods] or [{}]
    for number, vintage in enumerate(vintages):
        extendable = {"bus": names, "p_nom_extendable": True} | vintage
        wind = {"p_max_pu": series(0, 1, names), "p_nom_max": rng.choice([800 * unit, np.inf], buses)}
        add(
            "Generator",
            f"wind {number}",
            carrier="wind",
            capital_cost=near(1.2e5) * per_mw,
            **wind,
            **extendable,
        )
        peaker = {"capital_cost": near(5e4) * per_mw, "marginal_cost": near(110) * per_mwh}
        peaker |= {"p_nom_mod": 150 * unit} if "modular" in features else {}
        add("Generator", f"peaker {number}", carrier="gas", efficiency=0.35, **peaker, **extendable)
    battery = {
        "max_hours": 4,
        "efficiency_store": 0.9,
        "standing_loss": 0.001,
        "cyclic_state_of_charge": True,
    }
    add(
        "StorageUnit", "battery", bus=names, p_nom_extendable=True, capital_cost=near(4e4) * per_mw, **battery
    )

    ring = {"bus0": names, "bus1": [*names[1:], names[0]], "x": near(20) / unit, "r": near(2) / unit}
    limits = {
        "s_nom": 150 * unit,
        "s_nom_min": 150 * unit,
        "s_nom_max": 900 * unit if "losses" in features else np.inf,
    }
    add(
        "Line",
        "line",
        s_nom_extendable=rng.random(buses) < 0.7,
        capital_cost=near(2e4) * per_mw,
        **ring,
        **limits,
    )
    cable = {"p_min_pu": -1, "p_nom_extendable": True, "capital_cost": 3e4 * per_mw}
    n.add("Link", "cable", bus0=names[0], bus1=names[buses // 2], **cable)

    link = {"p_nom_extendable": True}
    if "stores" in features:
        tanks = [f"{bus} hydrogen" for bus in names]
        n.add("Bus", tanks, carrier="hydrogen")
        is_free = "free_capacity" in features
        store = {"e_cyclic": bool(rng.integers(2)), "capital_cost": near(0 if is_free else 300) * per_mw}
        add("Store", "tank", bus=tanks, e_nom_extendable=True, **store)
        add(
            "Link",
            "electrolyser",
            bus0=names,
            bus1=tanks,
            efficiency=0.7,
            capital_cost=near(2e4) * per_mw,
            **link,
        )
        add(
            "Link",
            "cell",
            bus0=tanks,
            bus1=names,
            efficiency=0.6,
            capital_cost=near(1e4 * (not is_free)) * per_mw,
            **link,
        )
        n.add(
            "StorageUnit",
            "dam",
            bus=names[0],
            p_nom=200 * unit,
            max_hours=20,
            p_min_pu=0,
            inflow=series(0, 150, ["dam"])["dam"] * unit,
        )
    if "multi_port" in features:
        homes = [f"{bus} heat" for bus in names]
        n.add("Bus", homes, carrier="heat")
        n.add("Bus", "fuel", carrier="gas")
        well = {
            "marginal_cost": 25 * per_mwh,
            "capital_cost": 0 if "free_capacity" in features else 1e3 * per_mw,
        }
        n.add("Generator", "well", bus="fuel", **well, **link)
        add("Load", "warmth", bus=homes, p_set=series(50, 300, names) * unit)
        ports = {
            "bus0": "fuel",
            "bus1": names,
            "bus2": homes,
            "efficiency": near(0.35),
            "efficiency2": near(0.45),
        }
        add("Link", "chp", capital_cost=near(5e4) * per_mw, **ports, **link)
        add(
            "Link",
            "pump",
            bus0=names,
            bus1=homes,
            efficiency=series(2, 4, names),
            capital_cost=near(1.5e5) * per_mw,
            **link,
        )
    if "carbon_cap" in features:
        tonnes = (
            40
            * buses
            * unit
            * n.snapshot_weightings["generators"].sum()
            * (10 if "periods" in features else 1)
        )
        n.add("GlobalConstraint", "co2", carrier_attribute="co2_emissions", sense="<=", constant=tonnes)
    if "scenarios" in features:
        n.set_scenarios({"low": 0.5, "middle": 0.3, "high": 0.2})
        for name, factor in (("low", 0.7), ("high", 1.6)):
            n.generators.loc[name, "marginal_cost"] = (
                n.generators.loc[name, "marginal_cost"].to_numpy() * factor
            )
        if rng.random() < 0.5:
            n.set_risk_preference(alpha=0.75, omega=0.4)
    return n, {
        "multi_investment_periods": "periods" in features,
        "linearized_unit_commitment": "commitment" in features,
        "transmission_losses": {"mode": "tangents", "segments": 2} if "losses" in features else False,
        "include_objective_constant": False,
    }
