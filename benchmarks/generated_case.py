"""A seeded case of any size: a ring of zones with gas, wind, solar, batteries and one RPS."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

SETTINGS = "DataCase: Data\ncarbon_policy: 0\n"
GENERATOR = ["Type", "Pmax (MW)", "Cost ($/MWh)", "EF", "CC", "Cost ($/MW/yr)"]
EXISTING = [("NGCC", 500, 35, 0.4, 0.95, 0), ("NGCT", 300, 70, 0.6, 0.95, 0)]
CANDIDATES = [
    ("NGCT", 1000, 65, 0.55, 0.95, 80e3),
    ("WindOn", 3000, 0, 0, 0.15, 140e3),
    ("SolarPV", 3000, 0, 0, 0.2, 75e3),
]


def write_generated_case(folder: Path, zones: int, days: int) -> Path:
    """Yearly costs shrink with a part of a year, so that every size has the same kind of optimum."""
    rng, names = np.random.default_rng(0), [f"Z{number}" for number in range(zones)]
    years = min(1, days / 365)
    tables = series(rng, names, days) | {
        "zonedata": pd.DataFrame({"Zone_id": names, "Demand (MW)": 1000, "State": "S"}),
        "gendata": generators(rng, names, EXISTING, years).drop(columns="Cost ($/MW/yr)").assign(Flag_RET=0),
        "gendata_candidate": generators(rng, names, CANDIDATES, years),
        "linedata": pd.DataFrame({"From_zone": names, "To_zone": np.roll(names, 1), "Capacity (MW)": 150}),
        "storagedata_candidate": batteries(names, years),
        "rpspolicies": pd.DataFrame({"From_state": ["S"], "To_state": ["S"], "RPS": [0.75]}),
    }
    for name in ("Settings", "Data"):
        (folder / name).mkdir(parents=True)
    (folder / "Settings" / "HOPE_model_settings.yml").write_text(SETTINGS)
    for name, table in tables.items():
        table.round(4).to_csv(folder / "Data" / f"{name}.csv", index=False)
    return folder


def series(rng: np.random.Generator, zones: list[str], days: int) -> dict[str, pd.DataFrame]:
    hour = np.arange(24 * days)
    dates = pd.date_range("2035-01-01", periods=len(hour), freq="h")
    time = pd.DataFrame({"Month": dates.month, "Day": dates.day, "Hours": dates.hour + 1})
    summer, noon = -np.cos(2 * np.pi * hour / 8760), -np.cos(2 * np.pi * hour / 24)

    def weather() -> np.ndarray:
        """Of unit variance, lasting about a day, and half shared among zones."""
        shocks = (rng.normal(size=len(hour)) + rng.normal(size=(len(zones), len(hour)))) / np.sqrt(2)
        return lfilter([np.sqrt(1 - 0.96**2)], [1, -0.96], shocks)

    shares = {
        "load": 0.62 + 0.12 * np.roll(noon, 4) + 0.08 * summer + 0.04 * weather(),
        "wind": 0.36 - 0.06 * summer + 0.24 * weather(),
        "solar": np.maximum(noon + 0.15 * summer, 0) * np.clip(0.72 + 0.15 * weather(), 0.1, 1),
    }
    return {
        f"{name}_timeseries_regional": time.assign(**dict(zip(zones, share.clip(0, 1), strict=True)))
        for name, share in shares.items()
    }


def generators(rng: np.random.Generator, zones: list[str], kinds: list[tuple], years: float) -> pd.DataFrame:
    table = pd.DataFrame([(zone, *kind) for zone in zones for kind in kinds], columns=["Zone", *GENERATOR])
    table["Cost ($/MWh)"] *= rng.uniform(0.85, 1.15, len(table))
    table["Cost ($/MW/yr)"] *= years * rng.uniform(0.85, 1.15, len(table))
    burns = (table["EF"] > 0).astype(int)
    flags = {"Flag_thermal": burns, "Flag_VRE": 1 - burns, "Flag_RPS": 1 - burns, "Flag_mustrun": 0}
    return table.assign(**flags, **{"Pmin (MW)": 0})


def batteries(zones: list[str], years: float) -> pd.DataFrame:
    sizes = {"Capacity (MWh)": 4000, "Max Power (MW)": 1000, "Charging Rate": 1, "Discharging Rate": 1}
    losses = {"Charging efficiency": 0.93, "Discharging efficiency": 0.93}
    costs = {"Cost ($/MWh)": 1, "Cost ($/MW/yr)": 90e3 * years}
    return pd.DataFrame({"Zone": zones, "Type": "Battery", "CC": 0.9} | sizes | losses | costs)
