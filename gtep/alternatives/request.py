"""Which alternatives are asked for, and the scenarios that they make."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from gtep.case.problems import shown, some
from gtep.case.vocabulary.spelling import respell, suggestion
from gtep.errors import InputError

OPTIMUM = "optimum"
"""The scenario from whose cost the slack is measured."""
RANGES_FILE = "alternatives.csv"
LINES = "Line"
"""Stands for all lines, which have no Type."""
SLACK_RANGE = (1e-4, 1.0)
MOST_SLACKS, MOST_ALTERNATIVES = 10, 1000
_LONGEST_TYPE_IN_NAME = 40

Extreme = Literal["least", "most"]
EXTREMES: tuple[Extreme, ...] = ("least", "most")


@dataclass(frozen=True)
class Alternative:
    extreme: Extreme
    types: list[str]
    """Their MW are added up"""
    slack: float

    @property
    def type(self) -> str:
        return "+".join(self.types)

    @property
    def sign(self) -> int:
        """The most of a sum is the least of its negative."""
        return 1 if self.extreme == "least" else -1


@dataclass(frozen=True)
class Ranges:
    """As the command was given them."""

    slacks: tuple[float, ...]
    types: tuple[str, ...] = ()
    """Empty for each Type that can be built or retired"""

    def alternatives(self, is_decided: Mapping[str, bool]) -> dict[str, Alternative]:
        """By their scenarios' names. `is_decided` says of each Type whether a plan can change its MW."""
        sums = {tuple(_types(text, is_decided)): None for text in self.types}
        sums = sums or {(name,): None for name, is_open in is_decided.items() if is_open and name != LINES}
        if not sums:
            hint = f" For the range of its lines, give --type {LINES}." * is_decided.get(LINES, False)
            raise InputError(f"This case has no generator or storage that can be built or retired.{hint}")
        if (count := len(sums) * len(self.slacks) * len(EXTREMES)) > MOST_ALTERNATIVES:
            raise InputError(
                f"This makes {count:,} alternatives, past the limit of {MOST_ALTERNATIVES:,}. "
                "Give fewer slacks, or choose Types with --type."
            )
        return {
            f"{extreme}_{label}_{slack:g}": Alternative(extreme, list(types), slack)
            for types, label in zip(sums, _folder_labels(map("+".join, sums)), strict=True)
            for slack in self.slacks
            for extreme in EXTREMES
        }


def read_slacks(texts: Iterable[str]) -> tuple[float, ...]:
    """Each a share or a percentage. They come back in rising order."""
    slacks = sorted({checked_slack(text) for text in texts})
    if len(slacks) > MOST_SLACKS:
        raise InputError(f"{len(slacks)} slacks are given, past the limit of {MOST_SLACKS}. Give fewer.")
    return tuple(slacks)


def checked_slack(text: str) -> float:
    least, most = SLACK_RANGE
    try:
        share = float(text.strip().removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        share = float("nan")
    # A bare 1 is far likelier to mean 1% than all the cost again.
    if not least <= share <= most or (share == most and "%" not in text):
        raise InputError(
            f"The slack is {shown(text)}. Give a share of the cost, from {least:.2%} to {most:.0%}, "
            "as in --slack 0.02 or --slack 2%. Repeat --slack for several."
        )
    return float(f"{share:g}")


def _types(text: str, is_decided: Mapping[str, bool]) -> list[str]:
    """Several may be joined by +, which a Type's own name may also hold."""
    types = respell([text.strip()], is_decided)
    if types[0] not in is_decided:
        types = list(dict.fromkeys(respell([part.strip() for part in text.split("+")], is_decided)))
    decided = some([name for name, is_open in is_decided.items() if is_open], most=20) or "none"
    for name in types:
        if name not in is_decided:
            raise InputError(
                f"--type: the case has no Type {shown(name)}.{suggestion(name, is_decided)} "
                f"Those that can be built or retired are: {decided}."
            )
    if not any(is_decided[name] for name in types):
        raise InputError(
            f"--type: no {shown(text)} can be built or retired by the last planning year, so it has no "
            f"range. Those that can are: {decided}."
        )
    return types


def _folder_labels(types: Iterable[str]) -> list[str]:
    """A Type is a user's text, so its part of a folder's name is made plain, and distinct in any case."""
    labels: dict[str, str] = {}
    for text in types:
        stem = label = re.sub(r"[^\w+-]+", "_", text)[:_LONGEST_TYPE_IN_NAME].strip("_") or "type"
        number = 1
        while label.casefold() in labels:
            number += 1
            label = f"{stem}-{number}"
        labels[label.casefold()] = label
    return list(labels.values())
