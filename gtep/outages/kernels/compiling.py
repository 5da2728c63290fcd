"""How the kernels are compiled. Only they import this, as Numba takes long to load."""

from collections.abc import Callable
from typing import Any

from gtep.solve.ipm.compiled import compiled


def kernel(function: Callable[..., Any]) -> Any:
    return compiled(function, _nrt=False)
