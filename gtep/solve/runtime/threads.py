"""Thread pools whose workers keep to the caller's limit on BLAS and OpenMP threads."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import scipy.linalg  # noqa: F401  Only the libraries that are loaded are found.
from threadpoolctl import LibController, ThreadpoolController


def thread_pool(workers: int) -> ThreadPoolExecutor:
    """OpenMP, and a BLAS built on it such as MKL, keep a limit for each thread, and a new one has none."""
    limits = [(library, library.num_threads) for library in _libraries()]

    def inherit_limits() -> None:
        for library, threads in limits:
            if threads and library.num_threads != threads:
                library.set_num_threads(threads)

    return ThreadPoolExecutor(workers, initializer=inherit_limits)


@cache
def _libraries() -> list[LibController]:
    """Finding them takes longer than a small pool's work."""
    return ThreadpoolController().lib_controllers
