"""Time whole `gtep run` commands beside HiGHS on the whole matrix and PyPSA, and as a case grows.

    python benchmarks/speed.py CASES [--only TRIAL...] [--baselines [METHOD...]]
                               [--against CHECKOUT] [--cores 2]

CASES holds HOPE's public cases, in folders named usa64, maryland, maryland_8760 and pjm. Trials whose case is
missing are skipped. A baseline has one core, and is stopped when it has had the target multiple of gtep's
time, or ten times what the fastest baseline took. CHECKOUT is another version of gtep, to run each trial too.
"""

import argparse
import importlib.util
import json
import re
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd
from generated_case import write_generated_case
from timing import Timing, measure, measure_gtep

WHOLE_MATRIX = ("hipo", "ipx", "simplex")
PYPSA = tuple(f"pypsa-{method}" for method in WHOLE_MATRIX)
BASELINES = (*WHOLE_MATRIX, *PYPSA, "mip")
OFF = "full_year=off"
AGREEMENT = 2e-3


@dataclass(frozen=True)
class Trial:
    case: str | tuple[int, int]
    """A public case, or the zones and days of a generated one"""
    settings: tuple[str, ...] = ()
    baselines: tuple[str, ...] = ()
    target_multiple: float = 40
    any_size: tuple[str, ...] = ()
    """Tables whose candidates get a Build step of 0"""


TRIALS = {
    "usa64": Trial("usa64", (), WHOLE_MATRIX),
    "maryland_8760": Trial("maryland_8760", (), PYPSA + WHOLE_MATRIX),
    "maryland": Trial("maryland", (OFF,), WHOLE_MATRIX),
    "maryland-year": Trial("maryland", ("endogenous_rep_day=0",)),
    "maryland-binary": Trial("maryland", (OFF, "inv_dcs_bin=1"), ("mip",), 5),
    "pjm-0.1%": Trial("pjm", (OFF, "gap=1e-3")),
    "pjm": Trial("pjm", (OFF,)),
    "maryland-check": Trial("maryland"),
    "maryland-refine": Trial("maryland", ("full_year=refine", "gap=1e-3")),
    "maryland-cold": Trial("maryland", ("endogenous_rep_day=0", "gap=1e-3")),
    "pjm-check": Trial("pjm"),
    "pjm-refine": Trial("pjm", ("full_year=refine", "gap=1e-3")),
    "pjm-refine-120s": Trial("pjm", ("full_year=refine", "gap=1e-3", "time_limit=120")),
    "pjm-binary": Trial("pjm", (OFF, "inv_dcs_bin=1", "gap=1e-2", "time_limit=420")),
    "usa64-binary": Trial("usa64", ("inv_dcs_bin=1", "gap=2e-2", "time_limit=420")),
    "usa64-lines": Trial("usa64", ("inv_dcs_bin=1", "time_limit=120"), any_size=("gendata", "storagedata")),
    "5-zones-36-days": Trial((5, 36), ("carbon_policy=0",), ("simplex", *PYPSA)),
    **{f"{zones}-zones": Trial((zones, 365), ("gap=1e-3",)) for zones in (5, 15, 45)},
    "5-zones-10-years": Trial((5, 3652), ("gap=1e-3",)),
}


def run_gtep(
    name: str, case: Path, trial: Trial, out: Path, cores: int, checkout: Path | None = None
) -> tuple[Timing, float]:
    settings = (f"--set={setting}" for setting in trial.settings)
    timing = measure_gtep("run", case.resolve(), "--out", out, "--cores", cores, *settings, checkout=checkout)
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    print(f"{name:<18}{timing.seconds:7.1f} s {timing.peak_gb:5.1f} GB  {describe(summary, 'solve')}")
    if "full_year" in summary:
        year = summary["full_year"] | {"seconds": summary["seconds"]}
        print(f"{'  full year':<37}{describe(year, 'full_year')}")
    return timing, summary["objective"]


def with_any_size(case: Path, tables: tuple[str, ...], copy: Path) -> Path:
    shutil.copytree(case, copy, copy_function=shutil.copyfile)
    for path in (path for table in tables for path in copy.rglob(f"{table}_candidate.csv")):
        pd.read_csv(path).assign(**{"Build step (MW)": 0}).to_csv(path, index=False)
    return copy


def describe(summary: dict, stage: str) -> str:
    audit = "" if summary["audit"]["passed"] else "  AUDIT FAILED"
    return (
        f"{stage} {summary['seconds'][stage]:.1f} s, objective {summary['objective']:,.0f}, "
        f"gap {summary['gap'] or 0:.1e}, {summary['status']}{audit}"
    )


def run_baselines(case: Path, trial: Trial, ours: Timing, objective: float, cores: int) -> None:
    limits_s = [trial.target_multiple * ours.seconds]

    def run(method: str) -> None:
        command = [sys.executable, Path(__file__).with_name("baseline.py"), method, case, *trial.settings]
        timing = measure(command, lambda: min(limits_s))
        found = re.search(r"^objective (.+)$", timing.printed, re.MULTILINE)
        ratio = f"{timing.seconds / ours.seconds:.1f} times"
        if timing.status is None:
            outcome = f"unfinished: more than {ratio}"
        elif not found:
            outcome = f"failed: {timing.printed.strip().rpartition(chr(10))[2]}"
        elif abs(difference := float(found[1]) / objective - 1) < AGREEMENT:
            outcome = f"{ratio}, objective differs by {difference:+.1e}"
            limits_s.append(10 * timing.seconds)
        else:
            outcome = f"WRONG: objective differs by {difference:+.1e}"
        print(f"  {method:<16}{timing.seconds:7.1f} s {timing.peak_gb:5.1f} GB  {outcome}")

    has_pypsa = importlib.util.find_spec("pypsa") is not None
    if not has_pypsa and set(PYPSA) & set(trial.baselines):
        print('  PyPSA is not installed: pip install ".[benchmarks]"')
    with ThreadPoolExecutor(cores) as pool:
        list(pool.map(run, [method for method in trial.baselines if has_pypsa or method not in PYPSA]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--only", nargs="+", choices=TRIALS, default=list(TRIALS), metavar="TRIAL")
    parser.add_argument("--baselines", nargs="*", choices=BASELINES, default=BASELINES, metavar="METHOD")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    parser.add_argument("--cores", type=int, default=2)
    arguments = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    for name in arguments.only:
        trial = TRIALS[name]
        with tempfile.TemporaryDirectory() as scratch:
            if isinstance(trial.case, tuple):
                case = write_generated_case(Path(scratch) / "case", *trial.case)
            elif not (case := arguments.cases / trial.case).is_dir():
                print(f"{name:<18}skipped: there is no {case}")
                continue
            case = with_any_size(case, trial.any_size, Path(scratch) / "case") if trial.any_size else case
            timing, objective = run_gtep(name, case, trial, Path(scratch) / "out", arguments.cores)
            if arguments.against and not trial.any_size:
                other, _ = run_gtep(
                    "  checkout", case, trial, Path(scratch) / "other", arguments.cores, arguments.against
                )
                slower, larger = other.seconds / timing.seconds, other.peak_gb / timing.peak_gb
                print(f"{'':<18}{slower:7.1f} times as long, with {larger:.1f} times the memory")
            chosen = tuple(method for method in trial.baselines if method in arguments.baselines)
            run_baselines(case, replace(trial, baselines=chosen), timing, objective, arguments.cores)


if __name__ == "__main__":
    main()
