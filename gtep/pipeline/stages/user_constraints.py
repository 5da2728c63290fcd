"""The constraints that a study adds to the model."""

from collections.abc import Callable
from pathlib import Path

from gtep.case.data import Case
from gtep.lp.program import Program
from gtep.pipeline.digests import require_unchanged
from gtep.pipeline.job import Job


def extension(job: Job) -> Callable[[Program, Case], Program] | None:
    files = job.params["constraints"]
    if not files:
        return None

    def extend(program: Program, case: Case) -> Program:
        from gtep.model.user_constraints import add_user_constraints

        (path,) = files
        extended = add_user_constraints(program, case, Path(path))
        require_unchanged(files)
        return extended

    return extend
