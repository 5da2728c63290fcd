"""What a user should know of a result. Code reads a finding's fields, and never its words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class Finding:
    code: str
    """Its kind, such as `rps_shortfall`. docs/outputs.md lists them"""
    template: str
    """Its words, with a {field} for each detail. Users' text goes in the details"""
    details: Mapping[str, Any] = field(default_factory=dict)
    severity: Severity = "warning"
    amount: float | None = None
    """How large it is, in the unit that its code implies"""
    year: int | None = None
    future: str = ""

    @classmethod
    def saying(cls, code: str, text: str, **fields: Any) -> "Finding":
        """For words that are the same wherever they are shown."""
        return cls(code, "{text}", {"text": text}, **fields)

    def __str__(self) -> str:
        return self.template.format_map(self.details)
