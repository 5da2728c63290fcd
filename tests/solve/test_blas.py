"""The solver with builds of BLAS other than that of SciPy's wheels."""

import ctypes
from types import SimpleNamespace

import numpy as np
import pytest
import sklearn.cluster  # noqa: F401  It brings an OpenMP runtime.
from threadpoolctl import ThreadpoolController, threadpool_limits

from gtep.solve.ipm import cholesky
from gtep.solve.runtime import threads


@pytest.mark.parametrize("limit", [1, 3])
def test_workers_keep_to_the_caller_s_limit_on_openmp_threads(limit):
    openmp = ThreadpoolController().select(user_api="openmp").lib_controllers
    if not openmp:
        pytest.skip("no OpenMP runtime is loaded")
    threads._libraries.cache_clear()
    with threadpool_limits(limit), threads.thread_pool(2) as pool:
        assert set(pool.map(lambda library: library.num_threads, openmp * 4)) == {limit}


@pytest.mark.parametrize("integer", [ctypes.c_int32, ctypes.c_int64])
def test_dgemm_reads_the_same_sizes_at_either_width(integer, monkeypatch):
    sizes = []

    def dgemm(*addresses):
        sizes.extend(integer.from_address(addresses[n]).value for n in (2, 3, 4, 7, 9, 12))

    monkeypatch.setattr(cholesky, "dgemm", dgemm)
    fronts = SimpleNamespace(first_pivot=[0], workspace=0, inner=[])
    blas = cholesky.scratch_for(fronts, 0).blas
    cholesky._subtract_product.py_func(np.zeros(40), 7, (4, 3, 2), np.zeros(40), 5, 1, blas)
    assert sizes == [4, 3, 2, 7, 7, 5]
