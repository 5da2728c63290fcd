"""What the warm process loads before it forks any job. Only that process may import this module.

multiprocessing's fork server can be prepared in one way alone: by naming modules for it to import.
"""

import gc
import os
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from gtep.cli.processes.memory_use import collect_garbage_rarely
from gtep.cli.processes.warm_start import BARRIER_VARIABLE

_LIBRARIES = (
    "pandas.core.arrays.arrow.extension_types",
    "pyarrow.pandas_compat",
    "snakemake.io",
    "snakemake.iocontainers",
    "snakemake.logging",
    "threadpoolctl",
)


def _import_stages() -> None:
    """About as much as can be imported while the launcher validates the study and loads Snakemake."""
    from gtep.components import registry
    from gtep.pipeline.stages import SCENARIO_STAGES

    names = [stage.function.partition(":")[0] for stage in SCENARIO_STAGES]
    for component in registry.COMPONENTS:
        files = sorted(Path(registry.__file__).with_name(component).glob("[!_.]*.py"))
        names += [f"gtep.components.{component}.{file.stem}" for file in files]
    for name in (*names, *_LIBRARIES):
        with suppress(ImportError):  # A job that needs it fails in the same way, and says so in its log.
            import_module(name)


def _compile_templates() -> None:
    from gtep.report.page import compile_templates

    compile_templates()


def _start_numba() -> None:
    """This takes as long as a small solve."""
    import numpy as np

    import gtep.solve.ipm.barrier  # noqa: F401
    from gtep.solve.ipm.complementarity import product_after

    product_after(*np.ones((4, 1)), 1.0, 1.0)


_usual_thresholds = gc.get_threshold()
collect_garbage_rarely()
try:
    _import_stages()
    _compile_templates()
    if os.environ.get(BARRIER_VARIABLE):
        _start_numba()
finally:
    gc.freeze()  # A job that collected among the libraries' objects would copy their pages.
    gc.set_threshold(*_usual_thresholds)
