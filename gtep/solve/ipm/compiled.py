"""Kernels are compiled by Numba on first use, kept on disk, and run without the interpreter lock."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from llvmlite import binding
from numba import njit, types
from numba.core import event
from numba.extending import get_cython_function_address

from gtep.solve.ipm.kernel_cache import KernelCache
from gtep.solve.runtime.time_limit import SOLVING_TIME

_kernels: set[Any] = set()


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher: Any = njit(function, **options)
    with suppress(RuntimeError, OSError):  # Neither the package's folder nor the user's cache is writable.
        dispatcher._cache = KernelCache(function)
    _kernels.add(dispatcher)
    return dispatcher


def kernel(function: Callable[..., Any]) -> Any:
    """For a function that makes no array, and so need not count references to its slices."""
    return compiled(function, fastmath={"contract", "reassoc", "nsz", "arcp"}, _nrt=False)


class _PauseWhileCompiling(event.Listener):
    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"] in _kernels:
            SOLVING_TIME.pause()

    def on_end(self, event: Any) -> None:
        if event.data["dispatcher"] in _kernels:
            SOLVING_TIME.resume()


event.register("numba:compile", _PauseWhileCompiling())
binding.add_symbol("gtep_dgemm", get_cython_function_address("scipy.linalg.cython_blas", "dgemm"))
dgemm: Any = types.ExternalFunction("gtep_dgemm", types.void(*[types.uintp] * 13))
"""SciPy's routine, which takes the address of each argument. Code that calls it by name can be cached."""
