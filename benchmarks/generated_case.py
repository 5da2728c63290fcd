"""A seeded mesh of zones with gas, wind, solar, batteries, 100-hour stores, an RPS and carbon caps."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.spatial import distance_matrix

ZONES_PER_STATE = 5
FIRST_WEATHER_YEAR = 2001
GENERATOR = ["Type", "Pmax (MW)", "Cost ($/MWh)", "EF", "CC", "Cost ($/MW/yr)"]
EXISTING = [("NGCC", 500, 35, 0.4, 0.95, 0), ("NGCT", 300, 70, 0.6, 0.95, 0)]
CANDIDATES = [
    ("NGCT", 1000, 65, 0.55, 0.95, 80e3),
    ("WindOn", 3000, 0, 0, 0.15, 140e3),
    ("SolarPV", 3000, 0, 0, 0.2, 75e3),
]
STORE = [
    "Type",
    "Max Power (MW)",
    "Capacity (MWh)",
    "Charging efficiency",
    "Discharging efficiency",
    "Cost ($/MW/yr)",
]
STORES = [("Battery", 1000, 4000, 0.93, 0.93, 90e3), ("LDES", 500, 50_000, 0.7, 0.65, 130e3)]


def write_generated_case(folder: Path, zones: int, days: int, seed: int = 0) -> Path:
    """Yearly costs and limits shrink with a part of a year, so that every size has a like optimum."""
    rng, names = np.random.default_rng(seed), [f"Z{number}" for number in range(zones)]
    years, states = (
        min(1, days / 365),
        pd.Series([f"S{number // ZONES_PER_STATE}" for number in range(zones)]),
    )
    lines, zone_count = mesh(rng, names), states.value_counts()
    tables = series(rng, names, days) | {
        "zonedata": pd.DataFrame({"Zone_id": names, "Demand (MW)": 1000, "State": states}),
        "gendata": generators(rng, names, EXISTING, years).drop(columns="Cost ($/MW/yr)").assign(Flag_RET=0),
        "gendata_candidate": generators(rng, names, CANDIDATES, years),
        "linedata": lines.assign(**{"Capacity (MW)": 150}),
        "linedata_candidate": lines[::2].assign(**{"Capacity (MW)": 500, "Cost (M$)": 15 * years}),
        "storagedata_candidate": stores(rng, names, years),
        "rpspolicies": pd.DataFrame(
            {"From_state": zone_count.index, "To_state": np.roll(zone_count.index, 1), "RPS": 0.7}
        ),
        "carbonpolicies": pd.DataFrame(
            {
                "State": zone_count.index,
                "Time Period": 1,
                "Allowance (tons)": 2.5e5 * years * zone_count.to_numpy(),
            }
        ),
    }
    for name in ("Settings", "Data"):
        (folder / name).mkdir(parents=True)
    (folder / "Settings" / "HOPE_model_settings.yml").write_text("DataCase: Data\n")
    for name, table in tables.items():
        table.round(4).to_csv(folder / "Data" / f"{name}.csv", index=False)
    return folder


def write_weather_years(folder: Path, zones: int, count: int, seed: int = 0) -> Path:
    """The case of one year, with as many years of weather, each an equally likely future."""
    write_generated_case(folder, zones, 365, seed)
    names, years = (
        [f"Z{number}" for number in range(zones)],
        range(FIRST_WEATHER_YEAR, FIRST_WEATHER_YEAR + count),
    )
    weather = {year: series(np.random.default_rng([seed, year]), names, 365) for year in years}
    for name in weather[years[0]]:
        table = pd.concat({year: own[name] for year, own in weather.items()}, names=["Year"])
        table.reset_index("Year").round(4).to_csv(folder / "Data" / f"{name}.csv", index=False)
    futures = {"Name": [f"w{year}" for year in years], "Probability": 1 / count, "Weather year": years}
    pd.DataFrame(futures).to_csv(folder / "Data" / "futures.csv", index=False)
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


def mesh(rng: np.random.Generator, zones: list[str]) -> pd.DataFrame:
    """Zones lie at random from west to east, and each is joined to the two nearest of those before it."""
    places = rng.uniform(size=(len(zones), 2))
    places = places[places[:, 0].argsort()]
    distance = distance_matrix(places, places)
    pairs = [
        (zones[at], zones[other]) for at in range(len(zones)) for other in distance[at, :at].argsort()[:2]
    ]
    return pd.DataFrame(pairs, columns=["From_zone", "To_zone"])


def stores(rng: np.random.Generator, zones: list[str], years: float) -> pd.DataFrame:
    table = pd.DataFrame([(zone, *kind) for zone in zones for kind in STORES], columns=["Zone", *STORE])
    table["Cost ($/MW/yr)"] *= years * rng.uniform(0.85, 1.15, len(table))
    return table.assign(CC=0.9, **{"Cost ($/MWh)": 1, "Charging Rate": 1, "Discharging Rate": 1})
