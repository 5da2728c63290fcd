"""A planner's words for the rows that are missed."""

from collections.abc import Iterator

import numpy as np

from gtep.case.case import HOURS_PER_DAY
from gtep.components.registry import parts
from gtep.infeasibility.missed_rows import Explanations, Miss, Rows, Rule, Words
from gtep.lp.extend import reach
from gtep.lp.program import USER, USER_PREFIX

_MOST_LISTED = 8


def rule_of(rows: Rows) -> Rule | None:
    """None for rows that are never to be missed."""
    if rows.block.owner == USER:
        return Rule(_user_constraint, "requirement")
    return next((part.rules[rows.kind] for part in parts(Explanations) if rows.kind in part.rules), None)


def describe(misses: list[Miss]) -> list[str]:
    """A line for each thing that is missed. What holds alike in several operating years is said once."""
    places: dict[str, list[str]] = {}
    for miss in misses:
        for sentence in sentences_of(miss):
            places.setdefault(sentence, []).append(miss.rows.where)
    lines = []
    for sentence, each in places.items():
        where = list(dict.fromkeys(each))
        shown = "; ".join(where[:3]) + (f" and {len(where) - 3} more" if len(where) > 3 else "")
        lines.append(f"  - In {shown}: {sentence}" if shown else f"  - {sentence}")
    if len(lines) > (most := 5 * _MOST_LISTED):
        lines[most:] = [f"  - And {len(lines) - most:,} more."]
    return lines


def sentences_of(miss: Miss) -> list[str]:
    """One for each zone, unit or constraint that is missed, the worst first."""
    rule = rule_of(miss.rows)
    assert rule
    worst = np.abs(miss.amount).reshape(len(miss.rows.block.labels), -1).max(axis=1)
    missed = np.argsort(-worst, kind="stable")[: np.count_nonzero(worst)]
    sentences = [sentence for label in missed[:_MOST_LISTED] for sentence in rule.words(miss, label)]
    if len(missed) > _MOST_LISTED:
        others = [miss.rows.block.labels[label] for label in missed[_MOST_LISTED:]]
        shown = ", ".join(others[: 3 * _MOST_LISTED]) + ", ..." * (len(others) > 3 * _MOST_LISTED)
        sentences.append(f"The same holds, by less, for {len(others):,} more: {shown}.")
    return sentences


def _user_constraint(miss: Miss, label: int) -> Iterator[str]:
    index = miss.rows.block.labels[label]
    name = miss.rows.kind.removeprefix(USER_PREFIX) + (f"[{index}]" if index else "")
    for side, amount in (("below its lower", miss.amount[label]), ("above its upper", -miss.amount[label])):
        if (amount > 0).any():
            size = when(miss, np.maximum(amount, 0), "") if np.ndim(amount) else figure(amount)
            yield f"Your constraint {name} is {side} limit by {size}."


def saying(template: str, unit: str = " MW") -> Words:
    """Words that need only a row's label and the size of its miss."""

    def words(miss: Miss, label: int) -> Iterator[str]:
        amount = np.abs(miss.amount[label])
        size = when(miss, amount, unit) if np.ndim(amount) else f"{figure(amount)}{unit}"
        yield template.format(name=miss.rows.block.labels[label], size=size)

    return words


def when(miss: Miss, amount: np.ndarray, unit: str) -> str:
    """The size and time of the worst of a row of hourly amounts."""
    rows = miss.rows
    assert rows.block.steps is not None
    hours_of_year = slice(rows.first_hour, rows.first_hour + rows.parts[0].hour_count if rows.parts else None)
    has_periods = np.ptp(rows.program.hour_period[hours_of_year]) > 0
    day, hour_of_day = divmod(int(rows.block.steps[amount.argmax()]) - rows.first_hour, HOURS_PER_DAY)
    moment = f"hour {hour_of_day + 1} of {'period' if has_periods else 'day'} {day + 1}"
    size, hours = f"{figure(amount.max())}{unit}", np.count_nonzero(amount)
    return f"{size} in {moment}" if hours == 1 else f"up to {size} in {hours:,} hours (most in {moment})"


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def short_at_best(miss: Miss, label: int) -> float:
    """By how much a row would miss its limits with every column at its most helpful."""
    program, row = miss.rows.program, miss.rows.block.start + label
    least, most = reach(program, slice(row, row + 1))
    return max(program.row_lower[row] - most[0], least[0] - program.row_upper[row])
