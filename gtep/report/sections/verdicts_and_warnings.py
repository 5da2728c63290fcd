"""What a reader must know before anything else: whether the plan passes, and its warnings."""

from dataclasses import replace

from gtep.components.registry import parts
from gtep.findings import Finding, errors_first, findings_of
from gtep.full_year.plan_failures import full_year_failures
from gtep.report.bases import Bases
from gtep.report.part import ReportPart, Verdict
from gtep.results.basis import DAYS, basis_of
from gtep.results.horizon.operating_years import operating_year, operating_years
from gtep.results.record import Results
from gtep.results.year_findings import year_findings


def audit_failed(results: Results) -> bool:
    return not all(own.summary["audit"]["passed"] for own in (results, results.full_year) if own)


def verdicts(results: Results) -> list[Verdict]:
    found = [judge(results) for part in parts(ReportPart) for judge in part.verdicts]
    if audit_failed(results):
        why = "The results break a rule of the model, so no figure on this page can be relied on."
        found.insert(0, Verdict(False, "Do not use this plan: it failed its audit", why, "audit"))
    if failures := full_year_failures(results.summary):
        found.append(Verdict(False, "Fails on the full year", f"The plan {failures}.", "full-year"))
    elif not results.full_year and (failures := full_year_failures({"full_year": results.summary})):
        where = " on the representative days" * (basis_of(results.summary) == DAYS)
        found.append(Verdict(False, f"Falls short{where}", f"The plan {failures}."))
    return [verdict for verdict in found if verdict]


def run_warnings(bases: Bases) -> list[str]:
    return _in_words(findings_of(bases.stored.summary), bases)


def year_warnings(bases: Bases) -> list[str]:
    """The findings of an operating year and of its check, or else of its refinement alone."""
    if bases.is_refined:
        return list(map(str, findings_of(bases.best.summary)))
    later = findings_of(bases.best.summary) if bases.is_checked else []
    return _in_words(
        [*findings_of(bases.first.summary), *(replace(own, run="full_year") for own in later)], bases
    )


def _in_words(findings: list[Finding], bases: Bases) -> list[str]:
    """The full year's come first. What was found on the representative days says so."""
    first = bases.stored
    on_days = (operating_year(first, *label) for label in operating_years(first) if bases.tag(first))
    codes = {finding.code for own in on_days for finding in year_findings(own.tables, own.summary)}
    opening = "First plan, since refined: " if bases.is_refined else "On the representative days: "

    def is_on_days(finding: Finding) -> bool:
        return not finding.run and finding.code in codes and (bases.is_refined or finding.amount is not None)

    ordered = sorted(findings, key=lambda own: (not own.run, bases.is_refined and is_on_days(own)))
    return [opening * is_on_days(own) + str(own) for own in errors_first(ordered)]
