"""Time each extreme of `gtep alternatives` as a multiple of the first solve.

    python benchmarks/alternatives.py CASE... [--slack 0.02] [--type TYPE]... [--set KEY=VALUE]...

Both are the CPU time of one core, from the built model to the solution with its prices. The work on tables
and files that follows is the same for every plan.
"""

import argparse
import time
from pathlib import Path

import gtep
from gtep.alternatives.capacity import decided_types
from gtep.alternatives.find import search_for
from gtep.alternatives.held_capacity import ROOM_MW
from gtep.alternatives.request import Ranges, read_slacks
from gtep.case.read.settings_files import parse_assignments
from gtep.full_year.fixed_plan import plans_of
from gtep.pipeline.bundle import EXAMPLE_CASE
from gtep.results.horizon.collect_horizon import collect_horizon
from gtep.solve.integer_prices import recover_prices
from gtep.solve.optimise import solve
from gtep.solve.resources import Resources


def load_the_kernels() -> None:
    model = gtep.load(EXAMPLE_CASE, inv_dcs_bin=0, method="decompose")
    solve(model._make("program"), model.settings)


def time_extremes(case: Path, ranges: Ranges, assignments: list[str]) -> None:
    model = gtep.load(case, **parse_assignments(assignments))
    settings, (horizon, periods, program) = (
        model.settings,
        map(model._make, ("horizon", "periods", "program")),
    )
    started = time.process_time()
    optimum = recover_prices(program, solve(program, settings), settings)
    first_s, ratios = time.process_time() - started, []
    plan = plans_of(collect_horizon(horizon, periods, settings, program, optimum))[-1]

    print(f"\n{case.name}: the first solve takes {first_s:.1f} s")
    print(f"{'':<28}{'MW':>12}{'bound':>12}{'extra cost':>12}{'seconds':>9}{'ratio':>7}  status")
    for name, wanted in ranges.alternatives(decided_types(model.case, settings)).items():
        started = time.process_time()
        search = search_for(wanted, horizon, program, optimum, plan, settings, Resources())
        if search.mw_by_column @ optimum.values <= search.floor_mw + ROOM_MW:
            print(f"{name:<28}{'as the optimum':>24}")
            continue
        found = search.run()
        ratios.append((seconds := time.process_time() - started) / first_s)
        mw, bound_mw = abs(search.mw_by_column @ found.solution.values), abs(found.bound_mw)
        extra = found.solution.split.avoidable_cost / optimum.split.avoidable_cost - 1
        figures = f"{mw:>12,.1f}{bound_mw:>12,.1f}{extra:>12.3%}{seconds:>9.1f}{ratios[-1]:>7.2f}"
        print(f"{name:<28}{figures}  {found.solution.status}", flush=True)
    if ratios:
        print(
            f"Over the first solve: {sum(ratios) / len(ratios):.2f} on average, and {max(ratios):.2f} at most"
        )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", type=Path, nargs="+", metavar="CASE")
    parser.add_argument("--slack", action="append")
    parser.add_argument("--type", action="append", default=[])
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    load_the_kernels()
    for case in arguments.cases:
        ranges = Ranges(read_slacks(arguments.slack or ["0.02"]), tuple(arguments.type))
        time_extremes(case, ranges, arguments.set)


if __name__ == "__main__":
    main()
