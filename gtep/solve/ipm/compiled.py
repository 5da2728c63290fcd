"""Kernels are compiled by Numba on first use, kept on disk, and run without the interpreter lock."""

from collections.abc import Callable
from typing import Any

from llvmlite import binding
from numba import njit, types
from numba.extending import get_cython_function_address


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return njit(function, cache=True, **options)
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written to.
        return njit(function, **options)


def kernel(function: Callable[..., Any]) -> Any:
    """For a function that makes no array, and so need not count references to its slices."""
    return compiled(function, fastmath={"contract", "reassoc", "nsz", "arcp"}, _nrt=False)


binding.add_symbol("gtep_dgemm", get_cython_function_address("scipy.linalg.cython_blas", "dgemm"))
dgemm: Any = types.ExternalFunction("gtep_dgemm", types.void(*[types.uintp] * 13))
"""SciPy's routine, which takes the address of each argument. Code that calls it by name can be cached."""
