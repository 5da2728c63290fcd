"""Objects whose arrays lie in nameless files."""

import pickle
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse

from gtep.errors import GtepError
from gtep.on_disk import Deferred, OnDisk, size_bytes


def record():
    matrix = sparse.random_array((300, 300), density=0.1, format="csr", rng=0)
    return SimpleNamespace(name="a", small=np.arange(3), large=np.arange(10_000.0), matrix=matrix)


def test_only_changes_within_changing_are_kept(tmp_path):
    stored = OnDisk(record(), tmp_path)
    stored().large[0] = -1
    with stored.changing() as value:
        value.large[1], value.small[1], value.name = -2, -2, "b"
        value.added = np.ones((2, 5000))
    found = stored()
    assert (found.large[:3].tolist(), found.small.tolist(), found.name) == ([0, -2, 2], [0, -2, 2], "b")
    assert found.added.sum() == 10_000 and not (found.matrix != record().matrix).nnz
    assert not list(tmp_path.iterdir())


def test_arrays_that_are_replaced_again_and_again_reuse_the_room(tmp_path):
    stored, rng = OnDisk(record(), tmp_path), np.random.default_rng(0)
    for turn in range(30):
        with stored.changing() as value:
            value.earlier, value.large = value.large, np.full(rng.integers(5000, 10_000), float(turn))
        assert set(stored().large) == {turn} and (not turn or set(stored().earlier) == {turn - 1})
    assert stored._size < 2 * size_bytes(stored())


def test_what_is_deferred_stays_so_and_another_process_gets_the_value(tmp_path):
    inner = OnDisk(np.ones(100_000), tmp_path)
    outer = [inner, Deferred(lambda: 1)]
    assert size_bytes(outer) < 1000 and OnDisk(outer, tmp_path)() == outer
    assert pickle.loads(pickle.dumps(inner))().sum() == 100_000


def test_a_full_disk_is_named_before_anything_is_written(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1000))
    with pytest.raises(GtepError, match=r"0\.0 GB free. Make room there") as caught:
        OnDisk(record(), tmp_path)
    assert str(tmp_path) in str(caught.value)
