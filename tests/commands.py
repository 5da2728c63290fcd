"""Running gtep as a user does, on a case small enough to work out on paper."""

import json
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import yaml

from tests.cases import POLICIES_OFF, WHOLE_YEAR_SEASON, generator, line, make_tables, write_case

ROOT = Path(__file__).resolve().parents[1]
GTEP = [sys.executable, "-m", "gtep"]
TIMEOUT_S = 600
CLUSTERED = {"endogenous_rep_day": 1, "time_periods": WHOLE_YEAR_SEASON, "representative_days_per_period": 1}

# Over the 48 hours, North needs 100 MW. Gas costs 50 * 48 = 2,400 $/MW. Wind in the South runs at half its
# size and costs 500 $/MW, so 1,000 $ for each MW delivered, but the line carries only 60 MW.
TINY_OBJECTIVE = 60 * 1000 + 40 * 2400


def tiny_tables():
    return make_tables(
        {"North": np.full(48, 100.0), "South": np.zeros(48)},
        [
            generator("North", 150, 50, EF=0.5, Name="Gas", Fuel="gas"),
            generator("South", 400, 0, invest=500, Type="WindOn", Name="Wind", CC=0, Flag_thermal=0),
        ],
        lines=[line("South", "North", 60, 60), line("South", "North", 40, 40, invest=1e6)],
        availability={"G2": 0.5},
        states={"North": "N", "South": "S"},
        carbon={"N": 1e6, "S": 1e6},
        rps=[("N", "S", 0.1), ("S", "N", 0.1)],
    )


def tiny_case(folder, **settings):
    return write_case(folder, tiny_tables(), POLICIES_OFF | settings)


def write_study(path, **content):
    path.write_text(yaml.safe_dump(content, sort_keys=False, allow_unicode=True), encoding="utf-8")
    return path


def environment(*first):
    """With these folders, then the checkout, ahead of whatever is installed."""
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [*first, ROOT]))}


def run(command, *, status=0, env=None, **options):
    """The finished process, whose `stdout` holds all that it printed."""
    options |= {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    done = subprocess.run(list(map(str, command)), env=env or environment(), timeout=TIMEOUT_S, **options)
    assert done.returncode == status, done.stdout
    return done


def gtep(*arguments, **options):
    """What the command printed, which must be free of tracebacks and of Snakemake's own reports."""
    printed = run([*GTEP, *arguments], **options).stdout
    assert not re.search(r"Traceback|Error in rule|jobid|Building DAG", printed), printed
    return printed


def jobs_run(out, *arguments, **options):
    """Run gtep, and count by rule the jobs that Snakemake's log says it started."""
    log = out / ".gtep" / "snakemake.log"
    log.unlink(missing_ok=True)
    gtep(*arguments, "--out", out, **options)
    return count_jobs(log.read_text(encoding="utf-8")) if log.exists() else {}


def count_jobs(log):
    return dict(Counter(re.findall(r"^ *(?:local)?rule (?!all:)(\w+):$", log, re.MULTILINE)))


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))
