"""SHIM"""

from gtep.pipeline.study.definition import (
    Scenario,  # noqa: F401  SHIM
    Study,  # noqa: F401  SHIM
    single_run,  # noqa: F401  SHIM
    swept_column,  # noqa: F401  SHIM
)
