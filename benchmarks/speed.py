"""Time whole `gtep run` commands beside HiGHS on the whole matrix and PyPSA, and as a case grows.

    python benchmarks/speed.py CASES [--only TRIAL...] [--baselines [METHOD...]]
                               [--stop-at MULTIPLE] [--against CHECKOUT] [--repeats 1] [--cores 2]

CASES holds the public cases, in folders named as in TRIALS. Trials whose case is missing are skipped. A trial
that is a ratio to another runs that one first. CHECKOUT is another version of gtep, which runs each trial too
unless it would refuse the case or could not hold it. With repeats the versions take turns, and ratios are
between their fastest runs, which a shared host disturbs least.

A baseline has one core. It is stopped a tenth past the trial's target multiple of gtep's time, or at MULTIPLE
times that time, or at ten times what the fastest baseline took. PyPSA is timed reading a saved network and
solving it. Memory is the peak proportional set size of all processes, in which pages that forked jobs share
count once; off Linux it is resident memory. Sampling it takes about 2% of a core at most.
"""

import argparse
import importlib.util
import json
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import changed_cases as changed
from generated_case import write_generated_case, write_weather_years
from timing import Timing, measure, measure_gtep

WHOLE_MATRIX = ("hipo", "ipx", "simplex")
PYPSA = tuple(f"pypsa-{method}" for method in WHOLE_MATRIX)
BASELINES = (*WHOLE_MATRIX, *PYPSA, "mip")
OFF = "full_year=off"
ROUGH = "gap=1e-3"
AGREEMENT = 2e-3
SPARE = 1.1


@dataclass(frozen=True)
class Trial:
    case: str | tuple[int, int]
    """A public case, or the zones and days of a generated one"""
    settings: tuple[str, ...] = ()
    baselines: tuple[str, ...] = ()
    target_multiple: float = 40
    changes: tuple[changed.Change, ...] = ()
    """Made to a copy of the case"""
    ratio_to: str | None = None
    """Another trial"""
    needs: str = ""
    """A setting that a checkout must have to run it. An older one refuses the case, ignores a part of it, or
    runs out of memory"""
    weather_years: int = 0
    """Of a generated case, as its futures"""
    ranks: int = 1
    """They share the cores"""


@dataclass(frozen=True)
class Run:
    timing: Timing
    summary: dict


later = partial(Trial, needs="foresight")
by_years = partial(Trial, needs="memory_gb")
TRIALS = {
    "example": Trial(str(Path(__file__).resolve().parents[1] / "resources" / "example")),
    "usa64": Trial("usa64", (), WHOLE_MATRIX + PYPSA, 35),
    "usa64-other-costs": Trial("usa64", (), WHOLE_MATRIX, 35, (changed.other_costs,)),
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
    "usa64-lines": later("usa64", ("inv_dcs_bin=1", "time_limit=120"), changes=(changed.only_lines_whole,)),
    "5-zones-36-days": Trial((5, 36), ("carbon_policy=0",), ("simplex", *PYPSA)),
    **{f"{zones}-zones": Trial((zones, 365), (ROUGH,)) for zones in (5, 15, 45)},
    "45-zones-120s": Trial((45, 365), (ROUGH, "time_limit=120")),
    "50-zones": Trial((50, 365), (ROUGH,), ratio_to="5-zones"),
    "5-zones-10-years": Trial((5, 3652), (ROUGH,), ratio_to="5-zones"),
    "usa64-capped": Trial("usa64", ("carbon_policy=1",), changes=(changed.binding_caps,)),
    "usa64-4-years": later(
        "usa64",
        ("carbon_policy=1",),
        changes=(changed.binding_caps, changed.four_years),
        ratio_to="usa64-capped",
    ),
    "pjm-4-years": later("pjm", (OFF,), changes=(changed.four_years,), ratio_to="pjm"),
    "germany_pathway": later("germany_pathway", (), PYPSA, 5),
    "germany_hydrogen": later("germany_hydrogen", (), PYPSA, 1),
    "scigrid-dc": later("scigrid", ("power_flow=dc",), PYPSA, 1),
    "maryland-commitment": later(
        "maryland_8760", ("ramping=1", "commitment=1"), WHOLE_MATRIX, 5, (changed.commitment_columns,)
    ),
    "maryland-10-futures": later("maryland_8760", changes=(changed.ten_futures,), ratio_to="maryland_8760"),
    "france_weather": later("france_weather", (ROUGH,), PYPSA, 25),
    "france-1-year": later("france_weather", (ROUGH,), changes=(changed.first_futures(1),)),
    "france-10-years": later(
        "france_weather", (ROUGH,), changes=(changed.first_futures(10),), ratio_to="france-1-year"
    ),
    "new_england-2": later("new_england", (ROUGH,), changes=(changed.first_futures(2),)),
    "new_england-4": later("new_england", (ROUGH,), changes=(changed.first_futures(4),)),
    "new_england": by_years("new_england", (ROUGH,), ratio_to="new_england-2"),
    **{
        f"new_england-{gb}-gb": by_years("new_england", (ROUGH, f"memory_gb={gb}"), ratio_to="new_england-2")
        for gb in (6, 8, 16)
    },
    "new_england-4-2.7-gb": by_years(
        "new_england", (ROUGH, "memory_gb=2.7"), changes=(changed.first_futures(4),), ratio_to="new_england-4"
    ),
    "new_england-4-ranks": by_years(
        "new_england", (ROUGH,), changes=(changed.first_futures(4),), ratio_to="new_england-4", ranks=2
    ),
    "45-zones-10-years": by_years((45, 365), (ROUGH, "memory_gb=12"), ratio_to="45-zones", weather_years=10),
}


def run_gtep(name: str, case: Path, trial: Trial, cores: int, checkout: Path | None) -> Run:
    options = ["--cores", cores, *(f"--set={setting}" for setting in trial.settings)]
    options += ["--ranks", trial.ranks] * (trial.ranks > 1)
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "out"
        timing = measure_gtep("run", case.resolve(), "--out", out, *options, checkout=checkout)
        summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
        log = (out / ".gtep" / "logs" / "solve" / "base.log").read_text(encoding="utf-8")
        ranks = re.search(r"bytes_sent_in_a_step=(\d+) serial_share=(\S+)", log)
    print(f"{name:<21}{timing.seconds:7.1f} s {timing.peak_gb:5.1f} GB  {describe(summary, 'solve')}")
    if ranks:
        sent_mb, serial_share = int(ranks[1]) / 1e6, float(ranks[2])
        print(f"{'':<21}{sent_mb:7.2f} MB sent in a step, of whose time {serial_share:.1%} is serial")
    if "full_year" in summary:
        year = summary["full_year"] | {key: summary[key] for key in ("seconds", "settings")}
        print(f"{'  full year':<41}{describe(year, 'full_year')}")
    return Run(timing, summary)


def describe(summary: dict, stage: str) -> str:
    audit = "" if summary["audit"]["passed"] else "  AUDIT FAILED"
    seconds, limit_s = summary["seconds"][stage], summary["settings"]["time_limit"]
    late = ""
    if limit_s and seconds > limit_s:
        late = f", {seconds - limit_s:.1f} s ({seconds / limit_s - 1:.0%}) past its limit"
    return (
        f"{stage} {seconds:.1f} s{late}, objective {summary['objective']:,.0f}, "
        f"gap {summary['gap'] or 0:.1e}, {summary['status']}{audit}"
    )


def print_ratios(run: Run, other: Run, other_name: str) -> None:
    solve_s, other_solve_s = (each.summary["seconds"]["solve"] for each in (run, other))
    print(
        f"{'':<21}{run.timing.seconds / other.timing.seconds:7.1f} times as long as {other_name} "
        f"({solve_s / other_solve_s:.1f} to solve), "
        f"with {run.timing.peak_gb / other.timing.peak_gb:.1f} times the memory"
    )


def script(name: str, *arguments: object) -> list[object]:
    return [sys.executable, Path(__file__).with_name(f"{name}.py"), *arguments]


def last_line(timing: Timing) -> str:
    return timing.printed.strip().rpartition("\n")[2]


def save_network(network: Path, case: Path, trial: Trial) -> bool:
    if importlib.util.find_spec("pypsa") is None:
        print('  PyPSA is not installed: pip install ".[benchmarks]"')
        return False
    saving = measure(script("pypsa_network", network, case, *trial.settings))
    if saving.status:
        print(f"  PyPSA's network failed: {last_line(saving)}")
    return not saving.status


def run_baselines(case: Path, trial: Trial, ours: Run, scratch: Path, arguments: argparse.Namespace) -> None:
    methods = [method for method in trial.baselines if method in arguments.baselines]
    network = scratch / "network.nc"
    if set(PYPSA) & set(methods) and not save_network(network, case, trial):
        methods = [method for method in methods if method not in PYPSA]
    limits_s = [(arguments.stop_at or SPARE * trial.target_multiple) * ours.timing.seconds]

    def run(method: str) -> None:
        if method in PYPSA:
            command = script("pypsa_model", method.removeprefix("pypsa-"), network)
        else:
            command = script("baseline", method, case, *trial.settings)
        timing = measure(command, lambda: min(limits_s))
        found = re.search(r"^objective (.+)$", timing.printed, re.MULTILINE)
        ratio = f"{timing.seconds / ours.timing.seconds:.1f} times"
        if timing.status is None:
            outcome = f"unfinished: more than {ratio}"
        elif not found:
            outcome = f"failed: {last_line(timing)}"
        elif abs(difference := float(found[1]) / ours.summary["objective"] - 1) < AGREEMENT:
            outcome = f"{ratio}, objective differs by {difference:+.1e}"
            limits_s.append(10 * timing.seconds)
        else:
            outcome = f"WRONG: objective differs by {difference:+.1e}"
        print(f"  {method:<19}{timing.seconds:7.1f} s {timing.peak_gb:5.1f} GB  {outcome}")

    with ThreadPoolExecutor(arguments.cores) as pool:
        list(pool.map(run, methods))


def run_trial(name: str, runs: dict[str, Run], scratch: Path, arguments: argparse.Namespace) -> None:
    """Add its run to `runs`."""
    trial = TRIALS[name]
    if isinstance(trial.case, tuple):
        zones, days = trial.case
        if trial.weather_years:
            case = write_weather_years(scratch / "generated", zones, trial.weather_years)
        else:
            case = write_generated_case(scratch / "generated", zones, days)
    elif not (case := arguments.cases / trial.case).is_dir():
        print(f"{name:<21}skipped: there is no {case}")
        return
    if trial.changes:
        case = changed.changed_copy(case, trial.changes, scratch / "case")
    versions = {name: None}
    if arguments.against and trial.needs in (arguments.against / "gtep" / "settings.py").read_text("utf-8"):
        versions["  checkout"] = arguments.against
    repeats = [
        [run_gtep(label, case, trial, arguments.cores, checkout) for label, checkout in versions.items()]
        for _ in range(arguments.repeats)
    ]
    ours, *others = (min(own, key=lambda run: run.timing.seconds) for own in zip(*repeats, strict=True))
    runs[name] = ours
    if trial.ratio_to in runs:
        print_ratios(ours, runs[trial.ratio_to], trial.ratio_to)
    for other in others:
        print_ratios(other, ours, "this version")
    run_baselines(case, trial, ours, scratch, arguments)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--only", nargs="+", choices=TRIALS, default=list(TRIALS), metavar="TRIAL")
    parser.add_argument("--baselines", nargs="*", choices=BASELINES, default=BASELINES, metavar="METHOD")
    parser.add_argument("--stop-at", type=float, metavar="MULTIPLE")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("--cores", type=int, default=2)
    arguments = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    runs: dict[str, Run] = {}
    names = [each for name in arguments.only for each in (TRIALS[name].ratio_to, name) if each]
    for name in dict.fromkeys(names):
        with tempfile.TemporaryDirectory() as scratch:
            run_trial(name, runs, Path(scratch), arguments)


if __name__ == "__main__":
    main()
