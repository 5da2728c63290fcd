"""Write the example case, an invented region of six zones in three states, and its pathway to 2040."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

SEED = 7
HOURS = pd.date_range("2035-01-01", periods=8760, freq="h")
HOUR, DAY = HOURS.hour.to_numpy() + 0.5, HOURS.dayofyear.to_numpy()

# fmt: off
ZONES = pd.DataFrame(columns=["Zone_id", "State", "Demand (MW)", "Latitude", "Longitude"], data=[
    ("Plains",  "Westmark",   700, 42.4, -86.2),
    ("Ridge",   "Westmark",   900, 40.2, -85.4),
    ("Lakes",   "Midvale",   1500, 42.7, -82.8),
    ("Capital", "Midvale",   2400, 40.4, -82.0),
    ("Harbor",  "Eastshore", 2000, 41.8, -79.1),
    ("Cape",    "Eastshore",  800, 39.5, -78.6),
])
MEAN_WIND_SPEED = {"Plains": 8.4, "Ridge": 7.5, "Lakes": 7.6, "Harbor": 9.2}
CLEARNESS = {"Ridge": 0.72, "Capital": 0.70, "Cape": 0.78}

TECHNOLOGIES = pd.DataFrame(
    columns=["Type", "EF", "CC", "AF", "FOR", "Flag_thermal", "Flag_VRE", "Flag_mustrun", "Flag_RPS"], data=[
    ("Nuclear", 0.00, 0.95, 1.0, 0.08, 1, 0, 1, 0),
    ("Coal",    0.98, 0.88, 1.0, 0.10, 1, 0, 0, 0),
    ("NGCC",    0.37, 0.93, 1.0, 0.05, 1, 0, 0, 0),
    ("NGCT",    0.55, 0.93, 1.0, 0.06, 1, 0, 0, 0),
    ("Biomass", 0.00, 0.88, 1.0, 0.10, 1, 0, 0, 1),
    ("Hydro",   0.00, 0.45, 0.5, 0.03, 0, 0, 0, 1),
    ("WindOn",  0.00, 0.12, 1.0, 0.00, 0, 1, 0, 1),
    ("WindOff", 0.00, 0.20, 1.0, 0.00, 0, 1, 0, 1),
    ("SolarPV", 0.00, 0.12, 1.0, 0.00, 0, 1, 0, 1),
])
GENERATOR = ["Name", "Zone", "Type", "Pmax (MW)", "Pmin (MW)", "Cost ($/MWh)", "FOM ($/MW/yr)"]
GENERATORS = pd.DataFrame(columns=[*GENERATOR, "Flag_RET"], data=[
    ("North Shore Nuclear", "Lakes",   "Nuclear",  900,   0,  9, 125_000, 0),
    ("Old Quarry Coal",     "Ridge",   "Coal",     450, 150, 44, 115_000, 1),
    ("Black Creek Coal",    "Ridge",   "Coal",     700, 100, 25,  42_000, 1),
    ("Ore Dock Coal",       "Lakes",   "Coal",     600, 100, 27,  44_000, 1),
    ("Millbrook CC",        "Capital", "NGCC",     900,   0, 38,  28_000, 0),
    ("Canal Street CC",     "Capital", "NGCC",     400,   0, 41,  30_000, 0),
    ("Dockside CC",         "Harbor",  "NGCC",    1100,   0, 43,  29_000, 0),
    ("Beltway Peaker",      "Capital", "NGCT",     650,   0, 72,  18_000, 0),
    ("Ferry Point Peaker",  "Harbor",  "NGCT",     600,   0, 78,  18_000, 0),
    ("Dunes Peaker",        "Cape",    "NGCT",     500,   0, 84,  19_000, 0),
    ("Sawmill Biomass",     "Lakes",   "Biomass",  250,   0, 66,  70_000, 0),
    ("Pinewood Biomass",    "Cape",    "Biomass",  200,   0, 74,  70_000, 0),
    ("High Falls",          "Ridge",   "Hydro",    400,   0,  3,  40_000, 0),
    ("Wheatfield Wind",     "Plains",  "WindOn",   500,   0,  0,  32_000, 0),
    ("Long Fence Wind",     "Plains",  "WindOn",   300,   0,  0,  36_000, 0),
    ("Salt Marsh Solar",    "Cape",    "SolarPV",  400,   0,  0,  18_000, 0),
])
CANDIDATE_GENERATORS = pd.DataFrame(columns=[*GENERATOR, "Cost ($/MW/yr)"], data=[
    ("Plains Wind I",   "Plains",  "WindOn",   800, 0,  0, 30_000, 118_000),
    ("Plains Wind II",  "Plains",  "WindOn",   700, 0,  0, 30_000, 132_000),
    ("Ridge Wind",      "Ridge",   "WindOn",   500, 0,  0, 30_000, 138_000),
    ("Lakes Wind",      "Lakes",   "WindOn",   600, 0,  0, 30_000, 128_000),
    ("Harbor Offshore", "Harbor",  "WindOff",  800, 0,  0, 75_000, 205_000),
    ("Ridge Solar",     "Ridge",   "SolarPV",  500, 0,  0, 17_000,  84_000),
    ("Capital Solar",   "Capital", "SolarPV",  900, 0,  0, 17_000,  78_000),
    ("Cape Solar",      "Cape",    "SolarPV",  700, 0,  0, 17_000,  76_000),
    ("Capital CC",      "Capital", "NGCC",     600, 0, 35, 27_000, 165_000),
    ("Harbor Peaker",   "Harbor",  "NGCT",     500, 0, 68, 17_000,  82_000),
    ("Lakes Peaker",    "Lakes",   "NGCT",     300, 0, 66, 17_000,  84_000),
])

STORE = ["Name", "Zone", "Type", "Max Power (MW)", "Capacity (MWh)", "Charging efficiency",
         "Discharging efficiency", "CC", "FOM ($/MW/yr)"]
STORAGE = pd.DataFrame(columns=STORE, data=[
    ("Eagle Lake Pumped Hydro", "Ridge", "PHS", 300, 4800, 0.87, 0.90, 0.95, 20_000),
])
CANDIDATE_STORAGE = pd.DataFrame(columns=[*STORE, "Cost ($/MW/yr)"], data=[
    ("Capital Battery", "Capital", "Battery", 300,  1200, 0.93, 0.93, 0.80, 20_000, 68_000),
    ("Cape Battery",    "Cape",    "Battery", 200,   800, 0.93, 0.93, 0.80, 20_000, 72_000),
    ("Salt Cavern Air",  "Lakes",  "CAES",    300, 14400, 0.82, 0.80, 0.95, 14_000, 66_000),
])

LINE = ["Name", "From_zone", "To_zone", "Forward Capacity (MW)", "Reverse Capacity (MW)"]
# The wind is in the west and the load in the east, and the lines between them are too few to carry it all.
LINES = pd.DataFrame(columns=LINE, data=[
    ("Plains-Ridge",   "Plains",  "Ridge",    200,  200),
    ("Plains-Lakes",   "Plains",  "Lakes",    200,  150),
    ("Ridge-Capital",  "Ridge",   "Capital",  450,  400),
    ("Lakes-Capital",  "Lakes",   "Capital",  400,  400),
    ("Lakes-Harbor",   "Lakes",   "Harbor",   200,  200),
    ("Capital-Cape",   "Capital", "Cape",     200,  200),
    ("Harbor-Cape",    "Harbor",  "Cape",     300,  300),
])
CANDIDATE_LINES = pd.DataFrame(columns=[*LINE, "Cost (M$)"], data=[
    ("Prairie Link",    "Plains",  "Capital", 400, 400, 30),
    ("Eastern Link",    "Capital", "Harbor",  300, 300, 22),
    ("Plains-Lakes II", "Plains",  "Lakes",   300, 300, 24),
])

RPS = pd.DataFrame(columns=["From_state", "To_state", "RPS"], data=[
    ("Westmark",  "Midvale",   0.35),
    ("Westmark",  "Eastshore", 0.35),
    ("Midvale",   "Eastshore", 0.45),
    ("Eastshore", "Midvale",   0.57),
])
CARBON = pd.DataFrame(columns=["State", "Time Period", "Allowance (tons)"], data=[
    ("Westmark",  1, 2_500_000),
    ("Midvale",   1, 4_500_000),
    ("Eastshore", 1, 1_800_000),
])

# The pathway. A column with no year in brackets is that of 2030.
PLANNING_YEARS = pd.DataFrame({"Year": [2030, 2035, 2040]})
OVERNIGHT = pd.DataFrame(
    columns=["Type", "Overnight cost ($/kW)", "Overnight cost ($/kW) [2040]", "Lifetime (years)"], data=[
    ("WindOn",  1650, 1450, 25),
    ("WindOff", 3900, 2900, 25),
    ("SolarPV", 1200,  800, 30),
    ("NGCC",    1900, None, 30),
    ("NGCT",    1150, None, 30),
    ("Battery",  950,  600, 15),
    ("CAES",    1500, None, 40),
])
FUELS = pd.DataFrame(columns=["Fuel", "Price ($/MMBtu)", "Price ($/MMBtu) [2040]", "CO2 (t/MMBtu)"], data=[
    ("Gas", 4.5, 5.5, 0.053),
])
TARGETS = pd.DataFrame(
    columns=["Name", "Type", "State", "Min (MW)", "Min (MW) [2040]", "Max build (MW/yr)"], data=[
    ("Offshore wind goal", "WindOff", "Eastshore",    0, 1500, None),
    ("Onshore permitting", "WindOn",  None,        None, None,  320),
])
RETIREMENT_YEAR = {"Black Creek Coal": 2035, "Ore Dock Coal": 2040, "Canal Street CC": 2040}
# fmt: on
PARAMETERS = {"VOLL": 10_000, "planning_reserve_margin": 0.08, "PT_RPS": 150, "PT_emis": 250}

MODEL_SETTINGS = """\
DataCase: Data/
model_mode: GTEP
inv_dcs_bin: 1            # build and retire whole projects
planning_reserve_mode: 1  # one reserve margin for the system
clean_energy_policy: 1    # state RPS targets, with trade in credits
carbon_policy: 1          # state caps
resource_aggregation: 1
endogenous_rep_day: 1
"""
PATHWAY_SETTINGS = (
    MODEL_SETTINGS.replace(
        "1            # build and retire whole projects",
        "0            # a site may be built a part at a time",
    )
    + "rps_net_of_losses: 1      # what storage loses earns no credit\n"
)
REP_DAY_SETTINGS = """\
time_periods:  # season: [month, day, month, day]
  1: [3, 1, 5, 31]
  2: [6, 1, 8, 31]
  3: [9, 1, 11, 30]
  4: [12, 1, 2, 28]
representative_days_per_period: 3
clustering_method: kmedoids
add_extreme_days: 1
extreme_day_metrics: [peak_net_load]
link_storage_rep_days: 1
"""
AGGREGATION_SETTINGS = """\
keep_separate_technologies: [Coal]  # so that each may retire alone
"""


def weather(random: np.random.RandomState, memory_hours: float) -> dict[str, np.ndarray]:
    """Standard normal noise for each zone: slow to change, mostly shared, and later in the east."""
    decay = np.exp(-1 / memory_hours)
    draws = random.standard_normal((len(ZONES) + 1, len(HOURS)))
    for _ in range(2):  # Smoothing twice takes out the jitter from hour to hour.
        for hour in range(1, len(HOURS)):
            draws[:, hour] += decay * draws[:, hour - 1]
    regional, *local = (draws - draws.mean(axis=1, keepdims=True)) / draws.std(axis=1, keepdims=True)
    lag_hours = (ZONES["Longitude"] - ZONES["Longitude"].min()).round().astype(int)
    return {
        zone: 0.92 * np.roll(regional, lag) + 0.39 * own
        for zone, lag, own in zip(ZONES["Zone_id"], lag_hours, local, strict=True)
    }


def yearly_wave(top_day: int) -> np.ndarray:
    return np.cos(2 * np.pi * (DAY - top_day) / 365)


def daily_wave(top_hour: int) -> np.ndarray:
    return np.cos(2 * np.pi * (HOUR - top_hour) / 24)


def load_shares(random: np.random.RandomState) -> dict[str, np.ndarray]:
    """Daily routine, heating and cooling, as a share of the zone's peak."""
    morning, evening = np.exp(-(((HOUR - 9) / 3) ** 2)), np.exp(-(((HOUR - 18.5) / 4) ** 2))
    routine = (1 + 0.3 * morning + 0.42 * evening) * np.where(HOURS.dayofweek < 5, 1, 0.93)
    shares = {}
    for (zone, noise), latitude in zip(weather(random, 36).items(), ZONES["Latitude"], strict=True):
        celsius = 12 - 0.8 * (latitude - 41) + 12 * yearly_wave(202) + 4 * daily_wave(15) + 3.2 * noise
        load = routine + 0.018 * np.maximum(12 - celsius, 0) + 0.065 * np.maximum(celsius - 19, 0)
        shares[zone] = (load / load.max()).round(3)
    return shares


def wind_shares(random: np.random.RandomState) -> dict[str, np.ndarray]:
    """Fronts of a few days, stronger in winter and at night, through a wind farm's power curve."""
    noise = weather(random, 14)
    cycle = 1 + 0.16 * yearly_wave(30) + 0.06 * daily_wave(2)
    shares = {}
    for zone, mean_speed in MEAN_WIND_SPEED.items():
        speed = mean_speed * cycle * np.maximum(1 + 0.36 * noise[zone], 0)
        shares[zone] = np.maximum(0.96 / (1 + np.exp((8.8 - speed) / 1.5)) - 0.02, 0).round(2)
    return shares


def solar_shares(random: np.random.RandomState) -> dict[str, np.ndarray]:
    """The height of the sun, dimmed by cloud."""
    noise = weather(random, 10)
    declination = np.radians(23.44) * yearly_wave(172)
    shares = {}
    for zone, clearness in CLEARNESS.items():
        latitude = np.radians(ZONES.set_index("Zone_id").loc[zone, "Latitude"])
        height = np.sin(latitude) * np.sin(declination)
        height += np.cos(latitude) * np.cos(declination) * daily_wave(12)
        sky = np.clip(clearness + 0.22 * noise[zone], 0.12, 1)
        shares[zone] = (np.maximum(height, 0) ** 0.75 * sky).round(2)
    return shares


def make_series(seed: int) -> dict[str, pd.DataFrame]:
    random = np.random.RandomState(seed)  # Unlike Generator's, its draws never change with numpy's version.
    time = pd.DataFrame({"Time Period": 1, "Month": HOURS.month, "Day": HOURS.day, "Hours": HOURS.hour + 1})
    return {
        "load_timeseries_regional": time.assign(**load_shares(random)),
        "wind_timeseries_regional": time.assign(**wind_shares(random)),
        "solar_timeseries_regional": time.assign(**solar_shares(random)),
    }


def make_tables() -> dict[str, pd.DataFrame]:
    running = {"Charging Rate": 1, "Discharging Rate": 1, "Cost ($/MWh)": 3}
    return {
        "zonedata": ZONES,
        "gendata": GENERATORS.merge(TECHNOLOGIES, how="left"),
        "gendata_candidate": CANDIDATE_GENERATORS.merge(TECHNOLOGIES, how="left"),
        "storagedata": STORAGE.assign(**running),
        "storagedata_candidate": CANDIDATE_STORAGE.assign(**running),
        "linedata": LINES,
        "linedata_candidate": CANDIDATE_LINES,
        "rpspolicies": RPS,
        "carbonpolicies": CARBON,
        "single_parameter": pd.DataFrame([PARAMETERS]),
        **make_series(SEED),
    }


def pathway_tables() -> dict[str, pd.DataFrame]:
    """Load grows by a quarter, coal closes, the RPS rises and the caps fall. The sites are larger."""
    tables = make_tables()
    for name in ("gendata", "gendata_candidate"):
        units = tables[name]
        is_gas = units["Type"].isin(["NGCC", "NGCT"])
        units["Fuel"] = np.where(is_gas, "Gas", "")
        units["Heat rate (MMBtu/MWh)"] = ((units["Cost ($/MWh)"] - 4) / 5.5 + 0.5).round(1).where(is_gas)
        units.loc[is_gas, ["Cost ($/MWh)", "EF"]] = 4, 0
    tables["gendata"]["Retirement year"] = tables["gendata"]["Name"].map(RETIREMENT_YEAR)
    for name, sizes in (
        ("gendata_candidate", ["Pmax (MW)"]),
        ("storagedata_candidate", ["Max Power (MW)", "Capacity (MWh)"]),
    ):
        tables[name][sizes] *= 4
        tables[name] = tables[name].drop(columns="Cost ($/MW/yr)").merge(OVERNIGHT, how="left")
    return tables | {
        "zonedata": ZONES.assign(**{"Demand (MW) [2040]": 1.25 * ZONES["Demand (MW)"]}),
        "rpspolicies": RPS.assign(**{"RPS [2040]": RPS["RPS"] + 0.15}),
        "carbonpolicies": CARBON.assign(**{"Allowance (tons) [2040]": CARBON["Allowance (tons)"] * 3 // 5}),
        "planning_years": PLANNING_YEARS,
        "fuels": FUELS,
        "capacity_targets": TARGETS,
    }


def weather_tables(count: int) -> dict[str, pd.DataFrame]:
    """The example's own weather as 2021, and more years drawn alike. A leap year lacks 29 February."""
    years = {2021 + number: make_series(SEED + number) for number in range(count)}
    return make_tables() | {
        name: pd.concat({year: series[name] for year, series in years.items()}, names=["Year"]).reset_index(0)
        for name in years[2021]
    }


def write_case(folder: Path, tables: dict[str, pd.DataFrame], model_settings: str = MODEL_SETTINGS) -> None:
    files = {
        f"Data/{name}.csv": table.to_csv(index=False, float_format="%g", lineterminator="\n")
        for name, table in tables.items()
    }
    files["Settings/HOPE_model_settings.yml"] = model_settings
    files["Settings/HOPE_rep_day_settings.yml"] = REP_DAY_SETTINGS
    files["Settings/HOPE_aggregation_settings.yml"] = AGGREGATION_SETTINGS
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


def write_example(folder: Path) -> None:
    write_case(folder, make_tables())


def write_pathway(folder: Path) -> None:
    write_case(folder, pathway_tables(), PATHWAY_SETTINGS)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", nargs="?", type=Path, help="for the example alone; without it, both are rewritten"
    )
    parser.add_argument("--weather-years", type=int, metavar="N", help="give that folder's series N years")
    given = parser.parse_args()
    if given.weather_years is not None:
        if given.folder is None or given.weather_years < 1:
            parser.error("--weather-years needs a folder, and 1 year or more")
        write_case(given.folder, weather_tables(given.weather_years))
    elif given.folder:
        write_example(given.folder)
    else:
        write_example(Path(__file__).parent / "example")
        write_pathway(Path(__file__).parent / "example_pathway")
