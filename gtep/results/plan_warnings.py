"""SHIM"""

from collections.abc import Iterable
from typing import Any

from gtep.results.year_findings import failed_checks as _failed_checks
from gtep.results.year_findings import year_findings


def plan_warnings(tables: Any, summary: Any) -> list[str]:
    return [str(finding) for finding in year_findings(tables, summary)]


def failed_checks(checks: Any) -> list[str]:
    return [str(finding) for finding in _failed_checks(checks)]


def audit_failures_first(warnings: Iterable[str]) -> list[str]:
    return sorted(warnings, key=lambda text: "AUDIT FAILED" not in text)
