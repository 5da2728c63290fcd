from gtep.solve.resources import Progress, Resources, Start  # noqa: F401  SHIM
from gtep.solve.runtime.time_limit import Clock  # noqa: F401  SHIM
from gtep.solve.solution import (  # noqa: F401  SHIM
    DEFAULT_GAP,
    EXACT_GAP,
    OutOfTimeError,
    Solution,
    Status,
    Unavoidable,
    moved_to,
    no_plan_in_time,
    relative_gap,
    target_gap,
)
