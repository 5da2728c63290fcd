"""Keeping the cache to what the last few runs used. The caller holds its lock."""

from collections.abc import Iterable
from pathlib import Path

from gtep.files import read_json, remove, write_json
from gtep.pipeline.cache.store import Cache
from gtep.pipeline.stages import STAGES

RUNS_KEPT = 4
_RUNS_FILE = "runs.json"


def remember_run(cache: Cache, used: Iterable[str]) -> None:
    """`used` has the paths in the cache that this run needs."""
    latest = sorted(used)
    _keep(cache, [latest, *(run for run in _runs(cache) if run != latest)][:RUNS_KEPT])


def clean(cache: Cache, *, keeps_last_run: bool) -> int:
    """Return the bytes freed."""
    before = _size(cache.root)
    if keeps_last_run:
        _keep(cache, _runs(cache)[:1])
    else:
        remove(path for path in cache.root.iterdir() if path.name != "lock")
    return before - _size(cache.root)


def clear_leftovers(cache: Cache) -> None:
    """Remove what a killed run left half done."""
    halves = (path for level in ("", "*/", "stages/*/") for path in cache.root.glob(f"{level}.*.partial"))
    remove([cache.root / "running", cache.root / ".snakemake", *halves])


def _runs(cache: Cache) -> list[list[str]]:
    runs = read_json(cache.root / _RUNS_FILE)
    return [run for run in runs if isinstance(run, list)] if isinstance(runs, list) else []


def _keep(cache: Cache, runs: list[list[str]]) -> None:
    write_json(runs, cache.root / _RUNS_FILE)
    kept = {cache.root / path for run in runs for path in run}
    stored = [path for name in (*STAGES, "checkpoints", "validated") for path in cache.root.glob(f"{name}/*")]
    # A checkpoint may have further files, whose names start with its own.
    remove(path for path in stored if not kept & {path, path.with_suffix("").with_suffix("")})
    # Stage folders show the latest run alone.
    shown = {cache.root / path for run in runs[:1] for path in run if path.startswith("stages/")}
    shown |= {path.parent for path in shown}
    remove(
        [path for level in ("*", "*/*") for path in cache.root.glob(f"stages/{level}") if path not in shown]
    )


def _size(folder: Path) -> int:
    """Counting each file once, however many links it has."""
    found = (path.stat() for path in folder.rglob("*") if path.is_file())
    return sum({status.st_ino: status.st_size for status in found}.values())
