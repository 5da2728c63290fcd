"""What is wrong with an input, or worth knowing about it, and where."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from gtep.errors import InputError

Severity = Literal["error", "warning", "note", "unused"]
_MOST_LISTED_IN_A_FILE = 50


@dataclass(frozen=True)
class Problem:
    """One finding. An error stops a run, a warning goes with its results, and a note goes to its log."""

    severity: Severity
    message: str
    """What was found and what to do about it"""
    file: str = ""
    row: int | None = None
    """As a spreadsheet or an editor counts it"""
    column: str = ""
    switch: str = ""
    """If set, the finding only matters while this setting is on"""
    code: str = ""
    """Its kind. Needed where code looks for it, or where two checks may report at the same place"""

    def __str__(self) -> str:
        row = "" if self.row is None else f"row {self.row}"
        column = self.column and f"column {self.column}"
        place = ", ".join(part for part in (self.file, row, column) if part)
        text = f"{place}: {self.message}" if place else self.message
        # A cell could hold codes that a terminal would obey.
        return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


class ProblemsError(InputError):
    """An InputError that keeps its findings apart, so that a caller can gather more."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        return "\n".join([f"The input has {len(self.problems)} errors:", *bullets(self.problems)])


def refusal(file: str, message: str, row: int | None = None) -> ProblemsError:
    """The exception for a file that cannot be read any further."""
    return ProblemsError(Problem("error", message, file, row))


def raise_errors(problems: Iterable[Problem]) -> None:
    """Raise all the errors among `problems` as one, if there are any."""
    if errors := [problem for problem in problems if problem.severity == "error"]:
        raise ProblemsError(*errors)


def bullets(problems: Iterable[Problem]) -> list[str]:
    """A line for each finding, cut short where one file has very many."""
    seen: Counter[str] = Counter()
    lines = []
    for problem in problems:
        seen[problem.file] += 1
        if seen[problem.file] <= _MOST_LISTED_IN_A_FILE:
            lines.append(f"  - {problem}")
    for file, count in seen.items():
        if count > _MOST_LISTED_IN_A_FILE:
            lines.append(f"  - and {count - _MOST_LISTED_IN_A_FILE:,} more in {file or 'the case'}")
    return lines


def shown(value: object) -> str:
    """A user's value as a message quotes it."""
    if isinstance(value, float):
        return f"{value:.10g}"
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def some(names: Iterable[object], most: int = 6) -> str:
    """The first few names, and how many more there are."""
    texts = [str(name) for name in names]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def counted(count: int, noun: str) -> str:
    """'1 row', '2 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
