"""Add to results what only the whole run knows."""

from dataclasses import replace
from typing import Any

from gtep.pipeline.cache.store import Outcome
from gtep.results.record import Results


def finished(results: Results, heading: dict[str, Any], outcome: Outcome) -> Results:
    """`heading` has keys for the summary, such as the run's name."""
    warnings = [*results.summary["warnings"], *outcome.warnings]
    summary = results.summary | heading | {"seconds": dict(outcome.seconds), "warnings": warnings}
    return replace(results, summary=summary)
