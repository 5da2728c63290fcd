"""What a job's process has loaded, and where its output goes."""

import sys

from gtep.cli.processes.warm_start import BARRIER_VARIABLE
from tests.commands import ROOT, environment, gtep, run, tiny_case, write_study

LOADED = "import sys, gtep.cli.processes.preload; print(*sys.modules)"
LOGGING = """
import logging

def add_constraints(model, case):
    logging.getLogger("gtep.solve").info("a record at INFO")
    logging.getLogger("gtep.solve.ipm").debug("a record at DEBUG")
"""


def preloaded(barrier):
    env = environment() | {BARRIER_VARIABLE: barrier}
    return set(run([sys.executable, "-c", LOADED], env=env).stdout.split())


def test_the_warm_process_has_every_component_and_numba_only_for_a_large_case():
    files = (ROOT / "gtep" / "components").glob("*/[!_]*.py")
    modules = preloaded(barrier="")
    assert set() < {f"gtep.components.{file.parent.name}.{file.stem}" for file in files} <= modules
    assert modules.isdisjoint({"numba", "pyomo", "tsam"})
    assert "numba" in preloaded(barrier="1")


def test_the_solver_s_records_go_to_the_job_s_log_and_not_to_the_terminal(tmp_path):
    tiny_case(tmp_path / "case")
    (tmp_path / "rules.py").write_text(LOGGING)
    study = write_study(tmp_path / "study.yaml", case="case", constraints="rules.py", scenarios={"only": {}})
    assert "a record at" not in gtep("study", study)
    log = (tmp_path / "results" / ".gtep" / "logs" / "build" / "only.log").read_text()
    assert log.count("a record at INFO") == log.count("a record at DEBUG") == 1
