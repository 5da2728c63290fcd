"""The command on machines that are restricted, or set up for other Snakemake workflows."""

import re
import sys
import tomllib

import pytest
import yaml

from gtep import __version__
from gtep.cli.workflow.find_profile import find_profile
from tests.commands import ROOT, TINY_OBJECTIVE, environment, gtep, summary_of, tiny_case, write_study

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="Needs Linux's limits and folders")


@on_linux
def test_a_run_needs_no_home_and_ignores_the_default_profile(tmp_path):
    (tmp_path / "file").touch()
    write_study(tmp_path / "config.yaml", dryrun=True)
    env = {name: value for name, value in environment().items() if not name.startswith("XDG_")}
    env |= {"HOME": str(tmp_path / "file" / "home"), "SNAKEMAKE_PROFILE": str(tmp_path)}
    gtep("run", tiny_case(tmp_path / "case"), "--out", tmp_path / "out", env=env)
    assert summary_of(tmp_path / "out")["objective"] == pytest.approx(TINY_OBJECTIVE)


def ulimit(size_kib):
    import resource

    return lambda: resource.setrlimit(resource.RLIMIT_AS, (size_kib * 1024,) * 2)


@on_linux
def test_a_small_case_runs_in_little_address_space_and_too_little_is_named(tmp_path):
    command = "run", tiny_case(tmp_path / "case"), "--out", tmp_path / "out", "--cores", 2
    assert "`ulimit -v` limits memory to 0.41 GB" in gtep(*command, preexec_fn=ulimit(400_000), status=1)
    gtep(*command, preexec_fn=ulimit(900_000))
    assert summary_of(tmp_path / "out")["objective"] == pytest.approx(TINY_OBJECTIVE)


@on_linux
@pytest.mark.thorough
def test_a_stage_that_runs_out_of_address_space_names_the_limit(tmp_path):
    (tmp_path / "rules.py").write_text("import os\n\ndef add_constraints(model, case):\n    os.abort()\n")
    study = write_study(
        tmp_path / "study.yaml", case=str(tiny_case(tmp_path / "case")), constraints="rules.py"
    )
    assert "`ulimit -v` limits memory to 2.05 GB" in gtep(
        "study", study, preexec_fn=ulimit(2_000_000), status=1
    )


def test_a_profile_yaml_sets_the_temporary_folder_of_jobs(tmp_path):
    scratch = tmp_path / "scratch"
    write_study(tmp_path / "profile.yaml", **{"default-resources": {"tmpdir": repr(scratch.as_posix())}})
    code = "import tempfile\n\ndef add_constraints(model, case):\n    tempfile.mkdtemp(prefix='mine')\n"
    (tmp_path / "rules.py").write_text(code)
    study = write_study(
        tmp_path / "study.yaml", case=str(tiny_case(tmp_path / "case")), constraints="rules.py"
    )
    gtep("study", study, "--profile", tmp_path)
    assert list(scratch.glob("mine*"))


def test_the_profile_is_the_newest_that_this_snakemake_reads(tmp_path):
    for name in ("config.yaml", "profile.v9+.yaml", "config.v8+.yaml", "profile.v99+.yaml", "other.yaml"):
        write_study(tmp_path / name, jobs=1)
    assert find_profile(str(tmp_path)).name == "profile.v9+.yaml"
    assert find_profile(str(tmp_path / "other.yaml")).name == "other.yaml"


def test_conda_takes_a_python_that_the_package_allows():
    def bounds(text):
        return [int(minor) for minor in re.fullmatch(r"(?:python)?>=3\.(\d+),<3\.(\d+)", text).groups()]

    least, beyond = bounds(
        tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["requires-python"]
    )
    conda = bounds(yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][0])
    assert least <= conda[0] < conda[1] <= beyond
    for name in ("README.md", "CONTRIBUTING.md", "Makefile", ".ci/run", "docs/index.md"):
        assert f"Python 3.{least} to 3.{beyond - 1}" in (ROOT / name).read_text("utf-8"), name


def test_the_version_is_the_same_everywhere():
    assert tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"] == __version__
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"] == __version__
    assert gtep("--version") == f"gtep {__version__}\n"
