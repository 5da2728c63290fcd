"""Checking a case against its settings, without solving it."""

from gtep.case.check_values import with_value_problems
from gtep.case.data import Case
from gtep.case.problems import raise_errors
from gtep.settings import Settings


def require_valid(case: Case, settings: Settings) -> list[str]:
    """Raise an InputError that lists every error, or return the warnings."""
    problems = [p for p in with_value_problems(case) if not p.switch or getattr(settings, p.switch)]
    raise_errors(problems)
    return [str(problem) for problem in problems if problem.severity == "warning"]
