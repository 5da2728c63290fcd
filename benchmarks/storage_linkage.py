"""How close each way of linking storage across representative days comes to the full-year optimum.

    python benchmarks/storage_linkage.py [DAYS_PER_SEASON ...]

One zone has the example's weather, and may build wind, solar, batteries, seasonal storage and dear backup.
Each plan is also dispatched over the real year, since a low estimate can hide a poor plan.
The row "rebuilt year" needs no linkage, so its error is that of the days alone.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gtep.case.case import HOURS_PER_DAY, Case
from gtep.case.load import case_from_tables
from gtep.case.read.settings_files import make_settings
from gtep.model.build import build_model
from gtep.model.vintages import SharesInService
from gtep.periods.select import select_periods
from gtep.solve.optimise import solve

EXAMPLE = Path(__file__).resolve().parents[1] / "resources" / "example" / "Data"
SETTINGS = {"planning_reserve_mode": 0, "clean_energy_policy": 0, "carbon_policy": 0, "VOLL": 10_000}
LINKAGES: dict[str, dict[str, object]] = {
    "plain order": {"link_storage_rep_days": 0},
    "predecessor": {"link_storage_rep_days": 1},
    "chronological": {"storage_linkage": "chronological"},
}


def seasonal_case() -> Case:
    def series(name: str, zone: str) -> pd.DataFrame:
        table = pd.read_csv(EXAMPLE / f"{name}_timeseries_regional.csv")
        return table[["Month", "Day", "Hours"]].assign(Island=table[zone])

    flags = dict.fromkeys(["Flag_thermal", "Flag_VRE", "Flag_mustrun", "Flag_RPS", "Flag_RET"], 0)
    plain = {"Zone": "Island", "Pmax (MW)": 10_000, "Pmin (MW)": 0, "EF": 0, "CC": 0, **flags}
    backup = {**plain, "Type": ["Backup"], "Cost ($/MWh)": 300}
    renewables = {**plain, "Type": ["WindOn", "SolarPV"], "Cost ($/MWh)": 0, "Cost ($/MW/yr)": [190e3, 70e3]}
    storage = {
        "Zone": "Island",
        "Type": ["Battery", "Hydrogen, small cavern", "Hydrogen, large cavern"],
        "Max Power (MW)": 5_000,
        "Capacity (MWh)": [4 * 5_000, 100 * 5_000, 2_000 * 5_000],
        "Charging efficiency": [0.93, 0.70, 0.70],
        "Discharging efficiency": [0.93, 0.58, 0.58],
        "Cost ($/MW/yr)": [90e3, 120e3, 500e3],  # Hydrogen: 100,000 a MW and 200 a MWh
    }
    storage |= {"Charging Rate": 1, "Discharging Rate": 1, "Cost ($/MWh)": 0.5, "CC": 0}
    return case_from_tables(
        {
            "zonedata": pd.DataFrame({"Zone_id": ["Island"], "Demand (MW)": 1_000, "State": "Island"}),
            "gendata": pd.DataFrame(backup),
            "gendata_candidate": pd.DataFrame(renewables),
            "storagedata_candidate": pd.DataFrame(storage),
            "load_timeseries_regional": series("load", "Capital"),
            "wind_timeseries_regional": series("wind", "Plains"),
            "solar_timeseries_regional": series("solar", "Cape"),
        }
    )


def clustering(days_per_season: int) -> dict[str, object]:
    return {"endogenous_rep_day": 1, "representative_days_per_period": days_per_season}


def rebuilt_year(case: Case, days_per_season: int) -> Case:
    """The case with each day's series replaced by its medoid's."""
    periods = select_periods(case, make_settings(clustering(days_per_season)))
    medoid = periods.sources["day"].to_numpy()[periods.calendar["period"] - 1]
    rows = (medoid[:, None] * HOURS_PER_DAY + np.arange(HOURS_PER_DAY)).ravel()
    load_share, profiles = (
        table.iloc[rows].reset_index(drop=True) for table in (case.load_share, case.profiles)
    )
    return replace(case, load_share=load_share, profiles=profiles)


def optimise(
    case: Case, overrides: dict[str, object], plan: SharesInService | None = None
) -> tuple[float, SharesInService]:
    settings = make_settings({**SETTINGS, "gap": 1e-6, **overrides})
    program = build_model(case, select_periods(case, settings), settings, plan)
    solution = solve(program, settings)
    blocks = (program.variables[f"{kind}_in_service"] for kind in ("generator", "line", "storage"))
    return solution.objective, SharesInService(*(block.of(solution.values) for block in blocks))


def main(days_per_season: list[int]) -> None:
    case = seasonal_case()
    optimum, best = optimise(case, {})

    def seasonal_gwh(plan: SharesInService) -> str:
        return f"{plan.storage[1:] @ case.storage['energy_mwh'][1:] / 1e3:,.0f}"

    def report(days: int, linkage: str, estimate: float, plan: SharesInService) -> None:
        errors = [f"{cost / optimum - 1:+.2%}" for cost in (estimate, optimise(case, {}, plan)[0])]
        print(
            f"| {min(4 * days, 365)} | {linkage} | {' | '.join(errors)} | {seasonal_gwh(plan)} |", flush=True
        )

    print(f"Full year: {optimum / 1e6:,.1f} M$, with {seasonal_gwh(best)} GWh of seasonal storage\n")
    print("| days | linkage | estimated cost | cost of the plan on the full year | seasonal storage, GWh |")
    print("| --- | --- | --- | --- | --- |")
    for days in days_per_season:
        for linkage in LINKAGES:
            report(days, linkage, *optimise(case, clustering(days) | LINKAGES[linkage]))
        report(days, "rebuilt year", *optimise(rebuilt_year(case, days), {}))
    report(365, "chronological", *optimise(case, clustering(365) | LINKAGES["chronological"]))


if __name__ == "__main__":
    main([int(days) for days in sys.argv[1:]] or [4, 12])
