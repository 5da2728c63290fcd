"""What a user should know of a result. Code reads a finding's fields, and never its words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

Severity = Literal["error", "warning", "note"]
Run = Literal["", "full_year", "refined", "weather_years"]

UNCLASSIFIED = "unclassified"
"""The code of a warning that has only its words, as in the results of an earlier release."""
_OPENINGS = {
    "": "",
    "full_year": "On the full year: ",
    "refined": "Refined plan, full year: ",
    "weather_years": "Each weather year alone: ",
}
_MOST_YEARS_NAMED = 4


@dataclass(frozen=True)
class Finding:
    code: str
    """Its kind, such as `rps_shortfall`. docs/outputs.md lists them"""
    template: str
    """Its words, with a {field} for each detail. Users' text goes in the details"""
    details: Mapping[str, Any] = field(default_factory=dict)
    """Text and finite numbers, as they are stored in summary.json"""
    severity: Severity = "warning"
    amount: float | None = None
    """How large it is, in the unit that its code implies"""
    year: int | None = None
    future: str = ""
    subject: str = ""
    """Which budget or constraint, say. A horizon merges the findings that share a code and a subject"""
    also_in: tuple[tuple[int | None, str], ...] | None = None
    """Set by that merge: the other operating years that have it. Its words then begin with its own"""
    run: Run = ""
    """The later run of the plan that found it, if any"""

    @classmethod
    def saying(cls, code: str, text: str, **fields: Any) -> "Finding":
        """For words that are the same wherever they are shown."""
        return cls(code, "{text}", {"text": text}, **fields)

    def __str__(self) -> str:
        text = self.template.format_map(self.details)
        if self.also_in is not None:
            text = f"[{label_text(self.year, self.future)}] {text}"
        if self.also_in:
            named = ", ".join(f"[{label_text(*label)}]" for label in self.also_in[:_MOST_YEARS_NAMED])
            more = len(self.also_in) - _MOST_YEARS_NAMED
            text += f" Also in {named} and {more:,} more." if more > 0 else f" Also in {named}."
        return _OPENINGS[self.run] + text


def label_text(year: int | None, future: str) -> str:
    """As in "2030, high gas"."""
    return ", ".join(str(part) for part in (year, future) if part)


def with_findings(summary: Mapping[str, Any], findings: Iterable[Finding]) -> dict[str, Any]:
    """A copy of the summary with these findings, in order and without repeats, and their words."""
    records: dict[str, dict[str, Any]] = {}
    for finding in findings:
        records.setdefault(str(finding), as_record(finding))
    return {**summary, "warnings": list(records), "findings": list(records.values())}


def findings_of(summary: Mapping[str, Any]) -> list[Finding]:
    """One for each warning. A warning that has no record is UNCLASSIFIED."""
    known = {record["message"]: from_record(record) for record in summary.get("findings", ())}
    return [
        known.get(text) or Finding.saying(UNCLASSIFIED, text, subject=text) for text in summary["warnings"]
    ]


def with_added(summary: Mapping[str, Any], findings: Iterable[Finding]) -> dict[str, Any]:
    """A copy of the summary with these findings after its own."""
    return with_findings(summary, [*findings_of(summary), *findings])


def errors_first(findings: Iterable[Finding]) -> list[Finding]:
    """A failed audit is an error."""
    return sorted(findings, key=lambda finding: finding.severity != "error")


def with_later_run(first: list[Finding], later: Iterable[Finding], run: Run) -> list[Finding]:
    """The findings of a plan, and those that a later run of it adds."""
    said = set(map(str, first))
    return errors_first([*first, *(replace(own, run=run) for own in later if str(own) not in said)])


def as_record(finding: Finding) -> dict[str, Any]:
    """As JSON holds it."""
    leading = {name: getattr(finding, name) for name in ("code", "severity", "year", "future", "amount")}
    record = {name: _python(value) for name, value in (leading | {"message": ""} | vars(finding)).items()}
    return record | {
        "message": str(finding),
        "details": {name: _python(value) for name, value in finding.details.items()},
        "also_in": None if finding.also_in is None else [list(label) for label in finding.also_in],
    }


def from_record(record: Mapping[str, Any]) -> Finding:
    """Keys that a later release adds are passed over."""
    given = {name: value for name, value in record.items() if name in Finding.__dataclass_fields__}
    if given.get("also_in") is not None:
        given["also_in"] = tuple(map(tuple, given["also_in"]))
    return Finding(**given)


def _python(value: Any) -> Any:
    """NumPy's numbers are not JSON."""
    return value.item() if hasattr(value, "item") else value
