"""Solve a case with HiGHS on the whole matrix, and print the objective.

    python benchmarks/baseline.py METHOD CASE [KEY=VALUE]...

METHOD is simplex, ipx, hipo or mip.
A baseline is given every advantage: moderate penalties, no crossover, gtep's gap as its tolerance where it
has one, and no results to write.
"""

import sys
from pathlib import Path

import numpy as np

from gtep.case.load import read_case
from gtep.case.operating_years.make_horizon import Horizon, make_horizon
from gtep.case.read.settings_files import parse_assignments, read_settings
from gtep.lp import highs
from gtep.lp.program import Program
from gtep.model.joined_years import build_horizon
from gtep.periods.periods import HorizonPeriods
from gtep.periods.select import select_horizon_periods
from gtep.settings import Settings
from gtep.solve.solution import target_gap

MODERATE_PENALTY_OVER_VOLL = 10
LP_METHODS = ("hipo", "ipx", "simplex")


def highs_options(method: str, settings: Settings) -> dict[str, object]:
    gap = target_gap(settings, bool(settings.inv_dcs_bin))
    if method == "mip":
        return {"mip_rel_gap": gap}
    if method == "simplex":
        return {"solver": method}
    return {"solver": method, "run_crossover": "off", "ipm_optimality_tolerance": gap}


def solve_whole_matrix(program: Program, options: dict[str, object]) -> float:
    scale = program.hour_weight.mean()
    solver = highs.new_solver(
        program.cost / scale,
        program.lower,
        program.upper,
        program.matrix,
        program.row_lower,
        program.row_upper,
        program.is_integer,
        **options,
    )
    status = highs.run(solver)
    # Without crossover HiGHS may call its answer unknown. The caller checks the objective.
    if status not in (highs.Status.kOptimal, highs.Status.kUnknown):
        sys.exit(solver.modelStatusToString(status))
    return float(program.cost @ np.array(solver.getSolution().col_value))


def read_problem(folder: Path, assignments: list[str]) -> tuple[Horizon, HorizonPeriods, Settings]:
    case, settings = read_case(folder), read_settings(folder, parse_assignments(assignments))
    most = MODERATE_PENALTY_OVER_VOLL * settings.VOLL
    moderate = {"PT_RPS": min(settings.PT_RPS, most), "PT_emis": min(settings.PT_emis, most)}
    settings = settings.model_copy(update=moderate)
    return make_horizon(case, settings), select_horizon_periods(case, settings), settings


def main(method: str, folder: Path, assignments: list[str]) -> float:
    horizon, periods, settings = read_problem(folder, assignments)
    return solve_whole_matrix(build_horizon(horizon, periods, settings), highs_options(method, settings))


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    print(f"\nobjective {main(sys.argv[1], Path(sys.argv[2]), sys.argv[3:])}")
