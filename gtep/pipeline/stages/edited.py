"""The cleaned case as one scenario has it."""

from gtep.case.data import Case
from gtep.case.edits.apply import apply_edits
from gtep.case.edits.data import Edit
from gtep.pipeline.job import Job


def edited_case(job: Job) -> Case:
    return apply_edits(job.load(Case, "case"), [Edit(**edit) for edit in job.params["edits"]])
