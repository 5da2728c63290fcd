"""Whatever becomes of the cache of machine code, a kernel computes what its source says."""

import importlib.util
import sys

import pytest

from tests.commands import environment, run

SOURCE = """
from gtep.solve.ipm.compiled import kernel

@kernel
def scaled(x):
    return x * {factor}
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """The kernel as a new process would find it."""
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    (tmp_path / "sample.py").write_text(SOURCE.format(factor=2))

    def load():
        spec = importlib.util.spec_from_file_location("sample", tmp_path / "sample.py")
        monkeypatch.setitem(sys.modules, "sample", module := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(module)
        return module.scaled

    return load


DAMAGES = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: content[:200] + bytes(len(content) - 400) + content[-200:],
}


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_replaced(load, tmp_path, suffix, damage):
    load()(1)
    (file,) = tmp_path.glob(f"__pycache__/*.{suffix}")
    file.write_bytes(DAMAGES[damage](file.read_bytes()))
    assert load()(21) == 42
    again = load()
    assert again(21) == 42 and again.stats.cache_hits


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_that_can_be_neither_read_nor_replaced_is_done_without(load, tmp_path, suffix):
    load()(1)
    (file,) = tmp_path.glob(f"__pycache__/*.{suffix}")
    file.unlink()
    file.mkdir()
    assert load()(21) == 42


@pytest.mark.skipif(sys.platform != "linux", reason="XDG_CACHE_HOME names the user's cache on Linux")
def test_no_folder_need_be_writable(load, tmp_path, monkeypatch):
    (tmp_path / "__pycache__").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "sample.py" / "cache"))
    assert load()(21) == 42
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.skipif(sys.platform == "win32", reason="Needs a limit on the size of files")
def test_old_code_does_not_run_after_a_write_that_found_room_only_for_the_index(tmp_path):
    def answer(factor, before=""):
        (tmp_path / "sample.py").write_text(SOURCE.format(factor=factor))
        command = [sys.executable, "-B", "-c", f"import sample; {before}print(sample.scaled(1))"]
        return run(command, env=environment(tmp_path) | {"NUMBA_CACHE_DIR": str(tmp_path)}).stdout.strip()

    assert answer(2) == "2"
    (index,), (code,) = tmp_path.rglob("*.nbi"), tmp_path.rglob("*.nbc")
    old_index, old_code, room = index.read_bytes(), code.read_bytes(), index.stat().st_size + 100
    assert answer(3, f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room})); ") == "3"
    assert index.read_bytes() != old_index and code.read_bytes() == old_code
    assert answer(3) == "3"
