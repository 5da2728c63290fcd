"""Write objectives.csv from the naive model in tests/reference: `python -m tests.known.objectives`.

case/ is made up: three zones, each its own state, and a year of five days, with yearly costs to match. Its
seasons have one mean day each, so the representative days do not depend on how clustering is done.
No code of gtep's has a part in the objectives, and HiGHS solves them to a relative gap of 1e-9.
"""

from pathlib import Path

import pandas as pd
import yaml

from tests.reference.model import optimum

CASE = Path(__file__).with_name("case")
OBJECTIVES = Path(__file__).with_name("objectives.csv")
FORMULATIONS = ("corrected", "hope")
DAY_PERIODS, PERIOD_DAYS = [0, 0, 1, 1, 2], [[0, 1], [2, 3], [4]]

CLUSTERED = "external_rep_day=0 endogenous_rep_day=1"
CHANGES = [
    "external_rep_day=1",  # The case as it stands, with every block on.
    "operation_reserve_mode=0 Inv_bugt_line=20000 Inv_bugt_storage=300000",
    f"{CLUSTERED} storage_linkage=chronological",
    "planning_reserve_mode=2 clean_energy_policy=2",
    "clean_energy_policy=0 transmission_loss=0 storage_ld_duration_hours=3",
    "planning_reserve_mode=0 operation_reserve_mode=0 Inv_bugt_gen=0",  # Load is shed.
    "external_rep_day=0 resource_aggregation=1",
    f"{CLUSTERED} carbon_policy=2",
    f"{CLUSTERED} link_storage_rep_days=0 carbon_policy=0 transmission_expansion=0",
    f"{CLUSTERED} inv_dcs_bin=1 flexible_demand=0 operation_reserve_mode=0",
]


def as_settings(changes):
    return {key: yaml.safe_load(value) for key, value in (pair.split("=") for pair in changes.split())}


def naive_objective(changes, formulation):
    tables = {path.stem: pd.read_csv(path) for path in (CASE / "Data").glob("*.csv")}
    settings = yaml.safe_load((CASE / "Settings/HOPE_model_settings.yml").read_text("utf-8"))
    settings |= as_settings(changes) | {"formulation": formulation}
    return optimum(tables, settings, DAY_PERIODS, PERIOD_DAYS)


if __name__ == "__main__":
    columns = {name: [naive_objective(changes, name) for changes in CHANGES] for name in FORMULATIONS}
    pd.DataFrame({"settings": CHANGES, **columns}).to_csv(OBJECTIVES, index=False, float_format="%.4f")
