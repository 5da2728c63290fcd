"""Call SciPy's BLAS and LAPACK without holding the interpreter lock, as its Python wrappers do."""

import ctypes
from functools import cache
from typing import Any

import numpy as np
from scipy.linalg import cython_blas, cython_lapack

_capsule_name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
_capsule_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def blas(name: str, *arguments: str | int | float | np.ndarray) -> None:
    """Arguments are the Fortran routine's. An array stands for the address of its first float64."""
    _routine(cython_blas, name)(*map(_by_reference, arguments))


def lapack(name: str, *arguments: str | int | float | np.ndarray) -> int:
    """As `blas`, but for the last argument, INFO, which is returned."""
    info = ctypes.c_int()
    _routine(cython_lapack, name)(*map(_by_reference, arguments), ctypes.byref(info))
    return info.value


@cache
def _routine(module: Any, name: str) -> Any:
    capsule = module.__pyx_capi__[name]
    return ctypes.CFUNCTYPE(None)(_capsule_pointer(capsule, _capsule_name(capsule)))


def _by_reference(value: str | int | float | np.ndarray) -> Any:
    if isinstance(value, np.ndarray):
        return ctypes.c_void_p(value.ctypes.data)
    if isinstance(value, str):
        return value.encode()
    return ctypes.byref(ctypes.c_double(value) if isinstance(value, float) else ctypes.c_int(value))
