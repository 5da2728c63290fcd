"""Changes to a copy of a public case, each made in its data folder."""

import shutil
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

FIRST_YEAR, YEARS_APART = 2030, 5
CAP_T_PER_PEAK_MW = 700
"""About 0.15 t for each MWh of load: under half of what a gas plant emits"""
Change = Callable[[Path], None]


def changed_copy(case: Path, changes: tuple[Change, ...], copy: Path) -> Path:
    shutil.copytree(case, copy, copy_function=shutil.copyfile)
    data = next(copy.rglob("zonedata.csv")).parent
    data.chmod(0o755)  # The original may be read-only.
    for change in changes:
        change(data)
    return copy


def _change(path: Path, **columns: object) -> None:
    pd.read_csv(path).assign(**columns).to_csv(path, index=False)


def only_lines_whole(data: Path) -> None:
    for table in ("gendata", "storagedata"):
        _change(data / f"{table}_candidate.csv", **{"Build step (MW)": 0})


def other_costs(data: Path) -> None:
    """Each candidate's cost moves by up to a fifth."""
    rng = np.random.default_rng(0)
    for table, cost in (("gendata", "$/MW/yr"), ("storagedata", "$/MW/yr"), ("linedata", "M$")):
        path, header = data / f"{table}_candidate.csv", f"Cost ({cost})"
        usd = pd.read_csv(path)[header]
        _change(path, **{header: usd * rng.uniform(0.8, 1.2, len(usd))})


def binding_caps(data: Path) -> None:
    """Each state's carbon limit is in proportion to its peak demand."""
    peak_mw = pd.read_csv(data / "zonedata.csv").groupby("State")["Demand (MW)"].sum()
    (CAP_T_PER_PEAK_MW * peak_mw).rename("Allowance (tons)").to_csv(data / "carbonpolicies.csv")


def four_years(data: Path) -> None:
    """Over fifteen years, load grows by a fifth and carbon limits fall by two fifths."""
    years = FIRST_YEAR + YEARS_APART * np.arange(4)
    pd.DataFrame({"Year": years}).to_csv(data / "planning_years.csv", index=False)
    for table, header, factor in (
        ("zonedata", "Demand (MW)", 1.2),
        ("carbonpolicies", "Allowance (tons)", 0.6),
    ):
        path = data / f"{table}.csv"
        _change(path, **{f"{header} [{years[-1]}]": pd.read_csv(path)[header] * factor})


def ten_futures(data: Path) -> None:
    """Load is from 5% lower to 5% higher, and running costs from 30% higher to 30% lower."""
    names = [f"f{number}" for number in range(10)]
    pd.DataFrame({"Name": names, "Probability": 0.1}).to_csv(data / "futures.csv", index=False)
    for table, header, factors in (
        ("zonedata", "Demand (MW)", np.linspace(0.95, 1.05, 10)),
        ("gendata", "Cost ($/MWh)", np.linspace(1.3, 0.7, 10)),
    ):
        path = data / f"{table}.csv"
        plain = pd.read_csv(path)[header]
        _change(path, **{f"{header} [{name}]": plain * f for name, f in zip(names, factors, strict=True)})


def first_futures(count: int) -> Change:
    def change(data: Path) -> None:
        path = data / "futures.csv"
        pd.read_csv(path).head(count).assign(Probability=1 / count).to_csv(path, index=False)

    return change


def commitment_columns(data: Path) -> None:
    """From the case's commitment_columns.csv, which goes row for row with gendata."""
    _change(data / "gendata.csv", **pd.read_csv(data.parent / "commitment_columns.csv"))
