"""SHIM"""

from gtep.pipeline.study.validate_study import (
    ValidScenario,  # noqa: F401  SHIM
    validate_study,  # noqa: F401  SHIM
)
