"""What one cell says: a name, a number or a flag."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from gtep.case.problems import shown
from gtep.case.vocabulary.spelling import tidy

_MISSING = {"", "na", "n/a", "nan", "null", "none", "missing"}
_FLAGS = dict.fromkeys(["true", "t", "yes", "y", "on", "wahr", "vrai", "verdadero", "ja", "oui"], 1.0)
_FLAGS |= dict.fromkeys(["false", "f", "no", "n", "off", "falsch", "faux", "falso", "nein", "non"], 0.0)

_DRESSED = re.compile(r"([-+]?) ?\$? ?([-+]?)([0-9.,][0-9.,' ]*?)([eE][-+]?[0-9]+)? ?([%$]?)")
_DIGITS = {
    ".": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(?:(?:,[0-9]{2})*[,' ][0-9]{3})+)(?:\.([0-9]*))?"),
    ",": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(?:[.' ][0-9]{3})+)(?:,([0-9]+))?"),
}
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})
_TYPOGRAPHY |= {code + 0xFEE0: chr(code) for code in range(0x21, 0x3A)}  # Full-width digits and signs.
_CELLS_THAT_VOTE = 1000
_MARK_NAMES = {".": "point", ",": "comma"}


class CellError(ValueError):
    """A cell cannot be read. The message quotes it and says what to do."""


def as_text(cell: Any) -> str:
    """A cell as a name. A sheet holds zone 1 as 1.0."""
    if isinstance(cell, str):
        return tidy(cell)
    if math.isnan(cell):
        return ""
    return str(int(cell)) if float(cell).is_integer() else repr(float(cell))


def decimal_marks(cells: Iterable[Any]) -> str:
    """The decimal marks that a table's numbers show, which may be neither or both."""
    votes: Counter[str] = Counter()
    marked = (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    for cell in islice(marked, _CELLS_THAT_VOTE):
        votes["".join(_readings(tidy(cell), ".,"))] += 1
    if votes["."] and votes[","] and votes[".,"]:  # Then 1,234 is unsafe: have the odd ones out put right.
        return max(".,", key=votes.__getitem__)
    return "".join(mark for mark in ".," if votes[mark])


def plain_floats(cells: Sequence[Any], marks: str) -> list[float] | None:
    """A column of bare numbers and empty cells, read quickly. None if it holds anything else."""
    try:
        if marks == "," and not any(isinstance(cell, float) or "." in cell for cell in cells):
            return [float(cell.replace(",", ".") or "nan") for cell in cells]
        if marks == ".":
            return [math.nan if cell == "" else float(cell) for cell in cells]
    except ValueError:
        pass
    return None


def as_number(cell: Any, marks: str = ".,", share: bool = False) -> float:
    """A cell as a number, or NaN if it is empty. `marks` are the decimal marks that it may use."""
    if not isinstance(cell, str):
        return _finite(float(cell), cell)
    text = tidy(cell)
    if text.casefold() in _MISSING:
        return math.nan
    values = set(_readings(text, marks).values())
    if len(values) > 1:
        raise CellError(
            f"{shown(text)} could be {min(values, key=abs):g} or {max(values, key=abs):g}. "
            "Write it without a thousands separator, or with other than three decimals."
        )
    if not values and _readings(text, ".,"):
        raise CellError(
            f"{shown(text)} does not fit the decimal {_MARK_NAMES[marks]} of the other numbers. "
            "Use one decimal mark throughout."
        )
    if not values:
        raise CellError(f"{shown(text)} is not a number. Write digits only, with no unit or formula.")
    if text.endswith("%") and not share:
        raise CellError(f"{shown(text)} is a percentage, but this is not a share. Write the amount itself.")
    return _finite(values.pop(), text)


def is_infinity(cell: Any) -> bool:
    """Whether a cell says inf, as Python, R, Julia or YAML write it."""
    return re.fullmatch(r"\+?(\.?inf|infinity|infinite|∞)", str(cell).strip().casefold()) is not None


def as_flag(cell: Any) -> float:
    """A cell as 1 or 0, or NaN if it is empty."""
    text = as_text(cell).casefold()
    if text in _FLAGS:
        return _FLAGS[text]
    if text in _MISSING:
        return math.nan
    if re.fullmatch(r"[01]([.,]0{1,2}|\.0*(e\+?0+)?|)|0,0+", text):
        return float(text[0])
    raise CellError(f"{shown(as_text(cell))} is not a flag. Write 1 or 0, TRUE or FALSE, yes or no.")


def _finite(value: float, cell: Any) -> float:
    if math.isinf(value):
        raise CellError(f"{shown(cell)} is not a finite number. Write a large one if you mean no limit.")
    return value


def _readings(text: str, marks: str) -> dict[str, float]:
    """The value of a number under each decimal mark that fits it."""
    if not text.isascii():
        text = text.translate(_TYPOGRAPHY)
    if text.startswith("(") and text.endswith(")"):  # An accountant's negative.
        text = f"-{text[1:-1]}"
    dressed = _DRESSED.fullmatch(text) if len(text) <= 100 else None
    if not dressed or (dressed[1] and dressed[2]):
        return {}
    readings = {}
    for mark in marks:
        digits = _DIGITS[mark].fullmatch(dressed[3])
        if digits and (digits[1] or digits[2]):
            whole = re.sub(r"\D", "", digits[1])
            # Moving the exponent, rather than dividing, makes 7% the very same float as 0.07.
            exponent = int((dressed[4] or "e0")[1:]) - (2 if dressed[5] == "%" else 0)
            readings[mark] = float(f"{dressed[1]}{dressed[2]}0{whole}.{digits[2] or 0}e{exponent}")
    return readings
