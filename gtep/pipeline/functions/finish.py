"""Add to results what only the whole run knows."""

from dataclasses import replace
from typing import Any

from gtep.findings import from_record, with_added
from gtep.pipeline.cache.store import Outcome
from gtep.results.record import Results


def finished(results: Results, heading: dict[str, Any], outcome: Outcome) -> Results:
    """`heading` has keys for the summary, such as the run's name."""
    findings = map(from_record, outcome.warnings)
    summary = with_added(results.summary, findings) | heading | {"seconds": dict(outcome.seconds)}
    return replace(results, summary=summary)
