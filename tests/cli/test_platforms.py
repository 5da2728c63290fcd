"""What differs between machines, as far as one machine can show it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from gtep import files
from tests.commands import ROOT, TINY_OBJECTIVE, environment, gtep, run, summary_of, tiny_case, write_study

WITHOUT_FORK = "import multiprocessing\nmultiprocessing.get_all_start_methods = lambda: ['spawn']\n"


@pytest.mark.skipif(os.name == "nt", reason="Windows limits paths unless told not to")
@pytest.mark.thorough
def test_a_long_temporary_folder_and_the_longest_name_run_and_leave_nothing_behind(tmp_path):
    (temporary := tmp_path / ("t" * 110)).mkdir()
    name = "\u00e9" * 100
    study = write_study(tmp_path / "study.yaml", case=str(tiny_case(tmp_path / "case")), scenarios={name: {}})
    gtep("study", study, env=environment() | {"TMPDIR": str(temporary)})
    assert summary_of(tmp_path / "results" / "scenarios" / name)["objective"] == pytest.approx(TINY_OBJECTIVE)
    assert not list(temporary.glob("pymp*"))


@pytest.mark.skipif(os.name == "nt", reason="needs a symbolic link; every run on Windows is without fork")
@pytest.mark.thorough
def test_a_python_with_a_space_in_its_path_runs_without_fork_as_on_windows(tmp_path):
    (prefix := tmp_path / "Program Files").symlink_to(sys.prefix)
    (tmp_path / "sitecustomize.py").write_text(WITHOUT_FORK)
    python = prefix / Path(sys.executable).relative_to(sys.prefix)
    case = tiny_case(tmp_path / "case")
    run([python, "-m", "gtep", "run", case, "--out", tmp_path / "out"], env=environment(tmp_path))
    assert summary_of(tmp_path / "out")["objective"] == pytest.approx(TINY_OBJECTIVE)


def test_a_write_waits_for_a_reader_to_close_the_file_as_it_must_on_windows(tmp_path, monkeypatch):
    refusals, replace = [PermissionError] * 2, Path.replace

    def refuse_at_first(source, target):
        if refusals:
            raise refusals.pop()
        return replace(source, target)

    monkeypatch.setattr(files, "_RETRY_AFTER_S", (0, 0, 0))
    monkeypatch.setattr(Path, "replace", refuse_at_first)
    files.write_json({"gap": 1}, tmp_path / "status.json")
    assert files.read_json(tmp_path / "status.json") == {"gap": 1}


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a clone")
def test_the_repository_has_no_symbolic_link_which_windows_would_check_out_as_text():
    listed = subprocess.check_output(["git", "ls-files", "--stage"], cwd=ROOT, text=True).splitlines()
    assert listed
    assert [line for line in listed if line.startswith("120000")] == []
