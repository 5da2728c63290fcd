"""Time a 12-scenario sweep beside 12 separate runs, and the workflow's own overhead.

    python benchmarks/sweep.py CASE [--cores 2] [--set KEY=VALUE]...

The sweep varies cost and policy only. Each separate run is a whole `gtep run` into an empty folder.
"""

import argparse
import itertools
import json
import sys
import tempfile
from pathlib import Path

import yaml
from timing import measure_gtep

from gtep.case.read.settings_files import parse_assignments

SWEEP = {
    "planning_reserve_margin": [0.02, 0.1, 0.15],
    "carbon_policy": [0, 1],
    "transmission_expansion": [0, 1],
}
REPEATS = 3


def seconds_for(*arguments: object) -> float:
    return measure_gtep(*arguments).seconds


def write_tiny_case(folder: Path) -> Path:
    """One zone, one generator and one day, so that all of a run's time is overhead."""
    files = {
        "Settings/HOPE_model_settings.yml": "DataCase: Data\nclean_energy_policy: 0\ncarbon_policy: 0\n",
        "Data/zonedata.csv": "Zone_id,Demand (MW),State\nA,100,S\n",
        "Data/gendata.csv": (
            "Zone,Type,Pmax (MW),Pmin (MW),Cost ($/MWh),EF,CC,"
            "Flag_thermal,Flag_VRE,Flag_mustrun,Flag_RPS,Flag_RET\n"
            "A,NGCT,150,0,50,0.5,1,1,0,0,0,0\n"
        ),
        "Data/load_timeseries_regional.csv": "Month,Day,Hours,A\n"
        + "".join(f"1,1,{hour},1\n" for hour in range(1, 25)),
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def time_overhead(scratch: Path, cores: int) -> None:
    run = ("run", write_tiny_case(scratch / "tiny"), "--cores", cores, "--out")
    first = min(seconds_for(*run, scratch / f"tiny{number}") for number in range(REPEATS))
    repeat = min(seconds_for(*run, scratch / "tiny0") for _ in range(REPEATS))
    print(f"one tiny case          {first:7.1f} s  (best of {REPEATS})")
    print(f"its repeat             {repeat:7.1f} s  (best of {REPEATS})", flush=True)


def time_sweep(scratch: Path, case: Path, assignments: list[str], cores: int) -> None:
    study = {"case": str(case.resolve()), "settings": parse_assignments(assignments), "sweep": SWEEP}
    (scratch / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    sweep, repeat = (seconds_for("study", scratch / "study.yaml", "--cores", cores) for _ in range(2))
    print(f"12-scenario sweep      {sweep:7.1f} s")
    print(f"its repeat             {repeat:7.1f} s", flush=True)

    separate = 0.0
    for values in itertools.product(*SWEEP.values()):
        point = [f"{key}={value}" for key, value in zip(SWEEP, values, strict=True)]
        name = "__".join(point)
        settings = [f"--set={assignment}" for assignment in assignments + point]
        separate += seconds_for("run", case, "--out", scratch / name, "--cores", cores, *settings)
        require_agreement(scratch / name, scratch / "results" / "scenarios" / name)
    print(f"12 separate runs       {separate:7.1f} s  ({separate / sweep:.1f} times the sweep)")


def require_agreement(*folders: Path) -> None:
    summaries = [json.loads((folder / "summary.json").read_text(encoding="utf-8")) for folder in folders]
    best = min(summary["objective"] for summary in summaries)
    if max(summary["lower_bound"] for summary in summaries) > best + 1e-7 * abs(best):
        sys.exit(f"{folders[0].name}: the sweep and the separate run disagree by more than their gaps")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("case", type=Path, nargs="?", help="without one, only the overhead is timed")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        time_overhead(Path(scratch), arguments.cores)
        if arguments.case:
            time_sweep(Path(scratch), arguments.case, arguments.set, arguments.cores)


if __name__ == "__main__":
    main()
