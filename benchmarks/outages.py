"""The speed of sampled outages: against a plain NumPy simulation, and of the ELCCs against their study.

    python benchmarks/outages.py CASE [--plan RESULTS] [--samples N] [--cores N] [--numpy N]

Without a plan, the existing fleet is sampled. Each planning year is timed, with `--samples` years shared
among its futures. `--numpy` also simulates that many years hour by hour, vectorised over years and units.
That needs one zone with no storage and constant rates, such as the IEEE Reliability Test System.
"""

import argparse
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

import gtep
from gtep.case.operating_years.make_horizon import make_horizon
from gtep.full_year.fixed_plan import read_unit_plan
from gtep.full_year.job_parts import in_future
from gtep.machine import available_cores
from gtep.outages.elcc import elcc_table
from gtep.outages.grid import make_grid
from gtep.outages.replay import Sampled
from gtep.outages.risk import estimate
from gtep.outages.runs import Workers
from gtep.outages.sample import sample
from gtep.outages.system import System, make_system
from gtep.pipeline.bundle import EXISTING_FLEET

T = TypeVar("T")


def systems_by_year(case: Path, plan: Path) -> dict[int | None, list[System]]:
    model, systems = gtep.load(case, outages="sampled"), dict[int | None, list[System]]()
    horizon = make_horizon(model.case, model.settings)
    for future in dict.fromkeys(own.future for own in horizon.years):
        alone = in_future(horizon, future)
        for own, shares in zip(alone.years, read_unit_plan(plan, alone), strict=True):
            systems.setdefault(own.year, []).append(make_system(own, own.settings(model.settings), shares))
    return systems


def numpy_unserved_mwh(system: System, count: int) -> np.ndarray:
    """By sample: one draw for each unit in each hour."""
    grid, rng = make_grid(system), np.random.default_rng(0)
    units = grid.units
    if len(grid.zones) > 1 or len(grid.stores) or units["shape"].any() or len(grid.hazards):
        sys.exit("--numpy needs one zone, with no storage, and units with no hourly profile or rate.")
    failing, repair = (1 - np.exp(-1 / units[name]) for name in ("up_scale_hours", "down_scale_hours"))
    size_mw, unserved_mwh = units["amount"].copy(), np.zeros(count)
    is_down = rng.random((count, len(units))) < units["down_at_start"]
    for margin_mw in grid.margin_mw[:, 0]:
        unserved_mwh += np.maximum(is_down @ size_mw - margin_mw, 0)
        is_down ^= rng.random(is_down.shape) < np.where(is_down, repair, failing)
    return unserved_mwh


def study(systems: list[System], count: int, workers: Workers) -> list[Sampled]:
    return [
        Sampled(own, sample(own, count=max(count // len(systems), 2), workers=workers)) for own in systems
    ]


def load_kernels(system: System) -> None:
    elcc_table(study([replace(system, load_mw=10 * system.load_mw)], 2, Workers()))


def timed(function: Callable[[], T]) -> tuple[T, float, float]:
    """Its result, and its seconds by the clock and on all cores."""
    started, used = time.perf_counter(), time.process_time()
    return function(), time.perf_counter() - started, time.process_time() - used


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("case", type=Path)
    parser.add_argument("--plan", type=Path, default=EXISTING_FLEET)
    parser.add_argument("--samples", type=int, default=10_000)
    parser.add_argument("--cores", type=int, default=available_cores())
    parser.add_argument("--numpy", type=int, default=0)
    given = parser.parse_args()
    workers, years = Workers(given.cores), systems_by_year(given.case, given.plan)
    _, seconds, _ = timed(lambda: load_kernels(next(iter(years.values()))[0]))
    print(f"Loading or compiling the kernels: {seconds:.1f} s. Cores: {given.cores}")

    for year, systems in years.items():
        sampled, seconds, used = timed(partial(study, systems, given.samples, workers))
        elcc, elcc_seconds, elcc_used = timed(partial(elcc_table, sampled, workers))
        mwh, error = estimate([own.samples for own in sampled], "eue_mwh")
        print(f"{year or 'Study'}: {given.samples:,} years in {seconds:.2f} s ({used:.2f} CPU s)", end=", ")
        print(f"{mwh:,.1f} ± {error:,.1f} MWh unserved")
        print(
            f"  {len(elcc)} ELCCs in {elcc_seconds:.2f} s: {elcc_seconds / seconds:.2f} times the study",
            end=" ",
        )
        print(f"({elcc_used / used:.2f} by CPU time)")
        if given.numpy:
            plain, plain_seconds, plain_used = timed(partial(numpy_unserved_mwh, systems[0], given.numpy))
            scale = given.samples / given.numpy
            print(f"  NumPy: {given.numpy:,} years in {plain_seconds:.2f} s", end=", ")
            print(f"{plain.mean():,.1f} ± {plain.std() / given.numpy**0.5:,.1f} MWh unserved")
            by_clock, by_cpu = scale * plain_seconds / seconds, scale * plain_used / used
            print(f"  gtep is {by_clock:.0f} times as fast ({by_cpu:.0f} by CPU time)")
    per_gb = 1e9 if sys.platform == "darwin" else 1e6
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_gb:.2f} GB")


if __name__ == "__main__":
    main()
