"""SHIM"""

from gtep.pipeline.study.comparison import (
    Finished,  # noqa: F401  SHIM
    compare_scenarios,  # noqa: F401  SHIM
)
