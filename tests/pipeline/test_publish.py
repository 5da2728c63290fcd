import shutil

import pytest

from gtep.pipeline.publish import publish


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
