"""The tutorial's commands, run in an empty folder from a wheel that is built from the source archive."""

import compileall
import json
import os
import re
import shutil
import sys
import tarfile
import zipfile

import pandas as pd
import pytest
import yaml

from gtep.pipeline.study.file import json_schema
from tests.commands import ROOT, count_jobs, run, summary_of, write_study

TUTORIAL = ROOT / "docs" / "tutorial.md"


@pytest.fixture
def installed(tmp_path):
    """An environment whose `gtep` command is the wheel's, and in which the checkout is not."""
    pytest.importorskip("hatchling")
    build = [sys.executable, "-m", "hatchling", "build", "--directory", tmp_path, "--target"]
    run([*build, "sdist"], cwd=ROOT)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        archive.extractall(tmp_path / "source", filter="data")
    run([*build, "wheel"], cwd=next((tmp_path / "source").iterdir()))
    site = tmp_path / "site packages"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    compileall.compile_dir(site / "gtep", quiet=1)  # As pip does.
    for kernel in (ROOT / "gtep").rglob("*.nb[ic]"):  # Compiling them again would take half a minute.
        shutil.copy(kernel, site / kernel.relative_to(ROOT))

    (module, function) = re.search(
        r"gtep = (.+):(.+)", next(site.glob("*/entry_points.txt")).read_text()
    ).groups()
    command = tmp_path / "bin" / "gtep"
    command.parent.mkdir()
    command.write_text(
        f"#!{sys.executable}\nfrom {module} import {function}\nif __name__ == '__main__':\n    {function}()\n"
    )
    command.chmod(0o755)
    return os.environ | {"PYTHONPATH": str(site), "PATH": f"{command.parent}{os.pathsep}{os.environ['PATH']}"}


def shorten(path):
    """Two runs in place of six, and no check on the full year, which the first run has."""
    study = yaml.safe_load(path.read_text("utf-8"))
    del study["scenarios"]["current_caps"], study["sweep"]["wind_cost"]["scale"][1]
    study["settings"]["full_year"] = "off"
    write_study(path, **study)


@pytest.mark.thorough
@pytest.mark.skipif(os.name == "nt", reason="the tutorial is written for a POSIX shell")
def test_the_tutorial_runs_from_a_wheel(installed, tmp_path):
    (home := tmp_path / "home").mkdir()
    first_step, *steps = re.findall(
        r"^```sh\n(.*?)^```", TUTORIAL.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )
    run(["bash", "-euc", first_step], cwd=home, env=installed)
    home /= "demo"
    shorten(home / "study.yaml")
    run(["bash", "-euc", "".join(steps)], cwd=home, env=installed)

    assert "site packages/gtep/_bundle" in (home / "first" / ".gtep" / "snakemake.log").read_text()
    first = summary_of(home / "first")
    assert first["status"] == "optimal"
    assert first["audit"]["passed"]
    assert (home / "first" / "report.html").exists()
    assert summary_of(home / "edited")["objective"] > first["full_year"]["objective"]

    assert summary_of(home / "to_2040")["audit"]["passed"] and "2040" in summary_of(home / "to_2040")["years"]

    scenarios = pd.read_parquet(home / "results" / "comparison" / "scenarios.parquet")
    assert set(scenarios["status"]) == {"optimal"}
    cost = scenarios.groupby("wind_cost")["objective"].mean()
    assert len(cost) > 1
    assert cost.is_monotonic_increasing

    # The Snakefile that `gtep init` wrote finds the same study, and the rules in the wheel.
    printed = run(
        [sys.executable, "-m", "snakemake", "-n", "--forcerun", "compare"], cwd=home, env=installed
    ).stdout
    assert count_jobs(printed) == {"compare": 1, "study_report": 1, "study_file": 2}
    assert json.loads((home / "study.schema.json").read_text()) == json_schema()
