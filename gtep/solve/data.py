# ruff: noqa: I001, E501
# fmt: off
from gtep.solve.solution import DEFAULT_GAP  # noqa: F401  SHIM
from gtep.solve.solution import EXACT_GAP  # noqa: F401  SHIM
from gtep.solve.solution import OutOfTimeError  # noqa: F401  SHIM
from gtep.solve.solution import Solution  # noqa: F401  SHIM
from gtep.solve.solution import Status  # noqa: F401  SHIM
from gtep.solve.solution import Unavoidable  # noqa: F401  SHIM
from gtep.solve.solution import moved_to  # noqa: F401  SHIM
from gtep.solve.solution import no_plan_in_time  # noqa: F401  SHIM
from gtep.solve.solution import relative_gap  # noqa: F401  SHIM
from gtep.solve.solution import target_gap  # noqa: F401  SHIM
from gtep.solve.resources import Progress  # noqa: F401  SHIM
from gtep.solve.resources import Resources  # noqa: F401  SHIM
from gtep.solve.resources import Start  # noqa: F401  SHIM
from gtep.solve.runtime.time_limit import Clock  # noqa: F401  SHIM
