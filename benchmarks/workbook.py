"""Time `gtep export` to a workbook, as a whole command, beside what any Python program pays to read results.

    python benchmarks/workbook.py RESULTS [--repeats 3]

RESULTS is the --out folder of a run or a study.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import psutil
from timing import measure, measure_gtep


def cpu_seconds() -> float:
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("results", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "plan.xlsx")
        commands = {
            "importing pandas": lambda: measure([sys.executable, "-c", "import pandas, pyarrow.parquet"]),
            "gtep export": lambda: measure_gtep("export", given.results, "--out", path),
        }
        best = {}
        for name, command in commands.items():
            runs = []
            for _ in range(given.repeats):
                before_s, timing = cpu_seconds(), command()
                runs.append((cpu_seconds() - before_s, timing.seconds, timing.peak_gb))
            best[name], seconds, peak_gb = min(runs)
            print(f"{name}: {seconds:.1f} s, {best[name]:.1f} s of CPU, {peak_gb:.2f} GB")
        ratio = best["gtep export"] / best["importing pandas"]
        print(f"{path.stat().st_size / 1e6:.1f} MB, in {ratio:.1f} times the CPU time of the import")


if __name__ == "__main__":
    main()
