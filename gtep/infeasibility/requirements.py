"""The rows that can make a model infeasible, and a planner's words for missing them.

Every other row can be met by standing still: load can be shed, policies have penalties, and an idle store
stays at its anchor. Minimum and must-run output show up as power that a zone cannot use.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gtep.lp.extend import reach
from gtep.lp.program import USER_PREFIX, Block, Program

_BUDGETS = {
    "generator_budget": ("new generators", "Inv_bugt_gen"),
    "line_budget": ("new lines", "Inv_bugt_line"),
    "storage_budget": ("new storage", "Inv_bugt_storage"),
}
_MOST_LISTED = 8


@dataclass(frozen=True)
class Miss:
    """How far one block of rows is from its limits, in the plan that comes nearest to meeting them."""

    name: str
    amount: np.ndarray
    """Shaped like the block: positive below a lower limit, negative above an upper one"""
    program: Program
    values: np.ndarray

    @property
    def block(self) -> Block:
        return self.program.constraints[self.name]


def requirements(program: Program) -> list[str]:
    return [name for name in program.constraints if name in _WORDS or name.startswith(USER_PREFIX)]


def budgets(program: Program) -> list[str]:
    return [name for name in program.constraints if name in _BUDGETS]


def largest_misses(program: Program, name: str) -> tuple[np.ndarray, np.ndarray]:
    """How far below and above its limits each row of a block may ever need to be."""
    rows = program.constraints[name].span
    lower, upper = program.row_lower[rows], program.row_upper[rows]
    if name == "power_balance":
        # Only a zone's own excess or exports may go unbalanced there, or the blame would travel down lines.
        least, most = (
            program.matrix[rows] @ _forced_output_mw(program),
            program.upper[program.variables["load_shed"].span],
        )
        return np.maximum(lower - most, 0), np.maximum(least - upper, 0)
    least, most = reach(program, rows)
    with np.errstate(invalid="ignore"):
        return np.fmax(lower - least, 0), np.fmax(most - upper, 0)


def slack_costs(program: Program, name: str, largest: np.ndarray) -> np.ndarray:
    """The cost of missing each row by a MW or a dollar: enough that no solver's absolute gap hides a miss."""
    costs = np.full(program.constraints[name].shape, 1e-3 if name in _BUDGETS else 1e3)
    if name == "power_balance":
        # Neighbours could share a surplus in many ways. Leave it with the zone that makes the most.
        own = largest.reshape(costs.shape).sum(axis=1, keepdims=True)
        costs *= 1.5 - 0.5 * own / own.max()
    return costs.ravel() * program.hour_weight.mean()


def describe(miss: Miss) -> list[str]:
    """A sentence for each zone, unit or constraint that is missed, the worst first."""
    words = _budget if miss.name in _BUDGETS else _WORDS.get(miss.name, _user_constraint)
    worst = np.abs(miss.amount).reshape(len(miss.block.labels), -1).max(axis=1)
    missed = np.argsort(-worst, kind="stable")[: np.count_nonzero(worst)]
    sentences = [sentence for label in missed[:_MOST_LISTED] for sentence in words(miss, label)]
    if len(missed) > _MOST_LISTED:
        others = [miss.block.labels[label] for label in missed[_MOST_LISTED:]]
        shown = ", ".join(others[: 3 * _MOST_LISTED]) + ", ..." * (len(others) > 3 * _MOST_LISTED)
        sentences.append(f"The same holds, by less, for {len(others):,} more: {shown}.")
    return sentences


def _adequacy(miss: Miss, label: int) -> Iterator[str]:
    program, row = miss.program, miss.block.start + label
    is_system = miss.block.labels == ("system",)
    area = "The system" if is_system else f"Zone {miss.block.labels[label]}"
    at_best_mw = program.row_lower[row] - reach(program, slice(row, row + 1))[1][0]
    if at_best_mw > 0:
        margin = "planning_reserve_margin" if is_system else "its Zonal PRM"
        yield (
            f"{area} is {_figure(at_best_mw)} MW short of its reserve margin with every candidate built and "
            f"nothing retired. Add candidates, or lower {margin}."
        )
    else:
        yield f"{area} is {_figure(miss.amount[label])} MW short of its reserve margin."


def _spinning_reserve(miss: Miss, label: int) -> Iterator[str]:
    yield (
        f"Spinning reserve is short by {_when(miss, miss.amount[label], ' MW')}, even with load shed to free "
        "capacity. Add capacity that is not must-run, or lower spin_requirement."
    )


def _power_balance(miss: Miss, label: int) -> Iterator[str]:
    zone, amount = miss.block.labels[label], miss.amount[label]
    if (amount < 0).any():
        sources = _sources(miss, miss.block.numbers()[label, amount.argmin()], label, int(amount.argmin()))
        yield (
            f"Zone {zone} has more power than it can use, store or send away, by "
            f"{_when(miss, np.maximum(-amount, 0), ' MW')}. What cannot be turned down then: {sources}. "
            "Lower Pmin, clear Flag_mustrun, allow retirement or add lines."
        )
    if (amount > 0).any():
        yield (
            f"Zone {zone} cannot supply its share of net exports (NI), by "
            f"{_when(miss, np.maximum(amount, 0), ' MW')}, even with all its load shed. Check the size and "
            "sign of NI: formulation=hope subtracts it on representative days."
        )


def _minimum_output(miss: Miss, label: int) -> Iterator[str]:
    excess_mw = miss.program.matrix[[miss.block.start + label]].max()
    yield (
        f"Generator {miss.block.labels[label]} has to be in service, but its Pmin is {_figure(excess_mw)} MW "
        "above what is available in its worst hour. Lower Pmin, or check its AF and FOR."
    )


def _budget(miss: Miss, label: int) -> Iterator[str]:
    assets, key = _BUDGETS[miss.name]
    budget = miss.program.row_upper[miss.block.start]
    yield (
        f"The budget for {assets} ({key}) would have to rise from {budget:,.0f} to "
        f"{np.ceil(round(budget - miss.amount[label], 2)):,.0f} $ a year."
    )


def _user_constraint(miss: Miss, label: int) -> Iterator[str]:
    index = miss.block.labels[label]
    name = miss.name.removeprefix(USER_PREFIX) + (f"[{index}]" if index else "")
    for side, amount in (("below its lower", miss.amount[label]), ("above its upper", -miss.amount[label])):
        if (amount > 0).any():
            size = _when(miss, np.maximum(amount, 0), "") if np.ndim(amount) else _figure(amount)
            yield f"Your constraint {name} is {side} limit by {size}."


_WORDS = {
    "adequacy": _adequacy,
    "spinning_reserve": _spinning_reserve,
    "power_balance": _power_balance,
    "minimum_output_reachable": _minimum_output,
}


def _forced_output_mw(program: Program) -> np.ndarray:
    """For each column, the output that cannot be turned down if its unit is in service."""
    forced, output = np.zeros(len(program.cost)), program.variables["output"]
    forced[output.span] = program.lower[output.span]
    floors = program.matrix[program.constraints["output_min"].span]
    forced[output.span] -= floors.minimum(0).sum(axis=1) @ floors[:, output.span]
    return forced


def _sources(miss: Miss, row: int, zone: int, hour: int) -> str:
    """The largest injections into one row of the balance."""
    program, output = miss.program, miss.program.variables["output"]
    columns = output.numbers()[:, hour]
    output_mw = program.matrix[[row]][:, columns].toarray()[0] * miss.values[columns]
    imports_mw = program.variables["load_shed"].of(program.upper)[zone, hour] - program.row_upper[row]
    sources = sorted([*zip(output_mw, output.labels, strict=True), (imports_mw, "net imports")], reverse=True)
    shown = [f"{name} ({_figure(mw)} MW)" for mw, name in sources if mw > 1e-3]
    return ", ".join(shown[:4]) + (f" and {len(shown) - 4:,} more" if len(shown) > 4 else "")


def _when(miss: Miss, amount: np.ndarray, unit: str) -> str:
    """The size and time of the worst of a row of hourly amounts."""
    assert miss.block.steps is not None
    period, hour = miss.program.hour_period, int(miss.block.steps[amount.argmax()])
    day, hour_of_day = divmod(hour, 24)
    moment = f"hour {hour_of_day + 1} of " + (
        f"day {day + 1}" if period[-1] == 1 else f"period {period[hour]}"
    )
    size, hours = f"{_figure(amount.max())}{unit}", np.count_nonzero(amount)
    return f"{size} in {moment}" if hours == 1 else f"up to {size} in {hours:,} hours (most in {moment})"


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
