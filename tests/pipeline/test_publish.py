import os
import shutil
from pathlib import Path

import pytest

import gtep
from gtep.errors import InputError
from gtep.pipeline.publish import publish
from tests.cases import POLICIES_OFF
from tests.commands import tiny_tables


def stage(folder, text, names=("a.csv", "summary.json", "tables/z.csv")):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def contents(folder):
    return {path.name: path.read_text() for path in folder.rglob("[!.]*.*")}


@pytest.mark.parametrize("moves", range(3))
def test_a_publication_cut_short_has_no_summary_and_the_next_mends_it(moves, tmp_path, monkeypatch):
    out, move, allowed = tmp_path / "out", shutil.move, iter(range(moves))
    publish(stage(tmp_path / "first", "old", ["summary.json", "gone/old.csv"]), out, last="summary.json")
    (out / "mine.txt").write_text("mine")

    def move_until_killed(source, target):
        next(allowed)
        move(source, target)

    with monkeypatch.context() as patch, pytest.raises(StopIteration):
        patch.setattr(shutil, "move", move_until_killed)
        publish(stage(tmp_path / "second", "cut"), out, last="summary.json")
    assert not (out / "summary.json").exists()

    publish(stage(tmp_path / "third", "new"), out, last="summary.json")
    assert contents(out) == {"a.csv": "new", "summary.json": "new", "z.csv": "new", "mine.txt": "mine"}


@pytest.mark.parametrize("is_from_first_release", [False, True])
def test_an_edited_file_is_set_aside_even_if_the_new_result_has_none_of_its_name(
    is_from_first_release, tmp_path
):
    out = tmp_path / "out"
    publish(stage(tmp_path / "first", "old"), out, last="summary.json")
    if is_from_first_release:
        (out / ".gtep-files.json").write_text('["a.csv", "tables/z.csv", "summary.json"]')
    saved = (out / ".gtep-files.json").stat().st_mtime_ns + 10**9
    for name in ("a.csv", "tables/z.csv"):
        (out / name).write_text("odd")
        os.utime(out / name, ns=(saved, saved))
    _, warnings = publish(
        stage(tmp_path / "second", "new", ["a.csv", "summary.json"]), out, last="summary.json"
    )
    assert contents(out / "before-gtep") == {"a.csv": "odd", "z.csv": "odd"}
    assert (out / "a.csv").read_text() == "new"
    assert warnings == [
        "Changes had been made to a.csv and 1 more, now in the folder before-gtep beside the new results."
    ]


def test_an_input_stops_a_publication_before_anything_is_touched(tmp_path):
    out = stage(tmp_path / "out", "mine", ["tables/z.csv"])
    with pytest.raises(InputError, match="would replace"):
        publish(stage(tmp_path / "new", "new"), out, last="summary.json", inputs={out / "tables" / "z.csv"})
    assert contents(out) == {"z.csv": "mine"}


def test_a_file_that_is_open_on_windows_stops_a_publication_while_the_old_result_is_whole(
    tmp_path, monkeypatch
):
    out, rename = tmp_path / "out", Path.rename
    publish(stage(tmp_path / "first", "old"), out, last="summary.json")

    def refuse_one(path, target):
        if path.name == "z.csv":
            raise PermissionError
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", refuse_one)
    with pytest.raises(PermissionError):
        publish(stage(tmp_path / "second", "new"), out, last="summary.json")
    assert contents(out) == dict.fromkeys(["a.csv", "summary.json", "z.csv"], "old")


def test_saving_from_python_sets_an_edited_plan_aside(tmp_path, caplog):
    results = gtep.from_tables(tiny_tables(), **POLICIES_OFF).solve()
    gtep.save_results(results, tmp_path, report=False)
    (tmp_path / "output" / "plan.csv").write_text("mine")
    gtep.save_results(results, tmp_path, report=False)
    assert contents(tmp_path / "before-gtep") == {"plan.csv": "mine"}
    assert "Changes had been made to output/plan.csv" in caplog.text
