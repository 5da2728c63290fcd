"""Time gtep beside n.optimize with each of HiGHS's methods, from the loaded network to the solved one.

    python benchmarks/pypsa_networks.py FOLDER [--only NETWORK...] [--baselines METHOD...] [--patience TIMES]

Both get the same cores and tolerance. HiGHS gets no crossover, and takes the model by the direct interface.
A baseline is stopped once it has taken as long as the best one before it, or `patience` times gtep.
"""

import argparse
import json
import logging
import sys
import time
import warnings
from pathlib import Path

from timing import measure

GAP = 1e-4
NETWORKS = ("italy_5_year", "model_energy", "france_50_daily", "belgium_6_week", "scigrid", "stochastic")
BASELINES = ("hipo", "simplex", "ipx")
_LOADING_S = 15
"""Allowed for importing PyPSA and reading the file, which are not timed."""


def solve_here(path: Path, method: str, cores: int) -> None:
    import pypsa

    import gtep

    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    n, started = pypsa.Network(path), time.perf_counter()
    if method == "gtep":
        ending = gtep.optimize_network(n, include_objective_constant=False, gap=GAP, cores=cores)
    else:
        options = {
            "solver": method,
            "threads": cores,
            "run_crossover": "off",
            "ipm_optimality_tolerance": GAP,
        }
        ending = n.optimize(
            include_objective_constant=False, io_api="direct", log_to_console=False, **options
        )
    print(json.dumps([time.perf_counter() - started, ending[1], n.objective]))


def timed(path: Path, method: str, cores: int, limit_s: float) -> tuple[float, float, str, float | None]:
    """Seconds, peak GB, how it ended, and the objective."""
    command = [sys.executable, __file__, path, "--here", method, "--cores", cores]
    timing = measure(command, lambda: limit_s + _LOADING_S)
    if timing.status != 0:
        return limit_s, timing.peak_gb, "stopped" if timing.status is None else "failed", None
    seconds, ending, objective = json.loads(timing.printed.splitlines()[-1])
    return seconds, timing.peak_gb, ending, objective


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=NETWORKS)
    parser.add_argument("--baselines", nargs="*", default=BASELINES, choices=BASELINES)
    parser.add_argument("--patience", type=float, default=100)
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--here", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.here:
        return solve_here(given.folder, given.here, given.cores)

    print("| network | solver | seconds | GB | ending | objective | times as long |\n" + "| --- " * 7 + "|")
    for name in given.only:
        own_s = limit_s = float("inf")
        for method in ("gtep", *given.baselines):
            seconds, peak_gb, ending, objective = timed(
                given.folder / f"{name}.nc", method, given.cores, limit_s
            )
            if method == "gtep":
                own_s, limit_s, optimum = seconds, given.patience * seconds, objective
            elif objective and abs(objective / optimum - 1) <= 10 * GAP:
                limit_s = min(limit_s, seconds)
            over, cost = "over " * (ending == "stopped"), f"{objective:,.0f}" if objective else ""
            cells = (
                name,
                method,
                f"{over}{seconds:.1f}",
                f"{peak_gb:.1f}",
                ending,
                cost,
                f"{over}{seconds / own_s:.1f}",
            )
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
