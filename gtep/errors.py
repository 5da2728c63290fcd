"""Failures that a user can act on. The command prints their message and no traceback."""


class GtepError(Exception):
    """Base of every failure that gtep explains."""


class InputError(GtepError):
    """A case, setting, study or plan is wrong. The message says where, and what to do."""


class SolveError(GtepError):
    """The solve ended without a plan."""


class InfeasibleError(SolveError):
    """No plan meets every requirement."""


class UnboundedError(SolveError):
    """Plans exist, and their cost falls without limit."""
