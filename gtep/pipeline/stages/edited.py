"""The cleaned case as one scenario has it."""

from gtep.case.data import Case
from gtep.pipeline.job import Job
from gtep.pipeline.study.data import Edit
from gtep.pipeline.study.edits import apply_edits


def edited_case(job: Job) -> Case:
    return apply_edits(job.load(Case, "case"), [Edit(**edit) for edit in job.params["edits"]])
