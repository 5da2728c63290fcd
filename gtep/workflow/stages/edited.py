"""The cleaned case as one scenario has it."""

from gtep.case.data import Case
from gtep.study.data import Edit
from gtep.study.edits import apply_edits
from gtep.workflow.job import Job


def edited_case(job: Job) -> Case:
    return apply_edits(job.load(Case, "case"), [Edit(**edit) for edit in job.params["edits"]])
