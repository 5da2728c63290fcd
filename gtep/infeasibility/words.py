"""A planner's words for each block of rows that can be missed."""

from collections.abc import Callable, Iterator

import numpy as np

from gtep.case.data import HOURS_PER_DAY
from gtep.infeasibility.requirements import Miss
from gtep.lp.extend import reach
from gtep.lp.program import USER_PREFIX

Words = Callable[[Miss, int], Iterator[str]]
_BUDGETS = {
    "generator_budget": ("new generators", "Inv_bugt_gen"),
    "line_budget": ("new lines", "Inv_bugt_line"),
    "storage_budget": ("new storage", "Inv_bugt_storage"),
}
_MOST_LISTED = 8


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
    words = (REQUIREMENTS | BUDGETS | LIMITS).get(miss.rows.kind, _user_constraint)
    worst = np.abs(miss.amount).reshape(len(miss.rows.block.labels), -1).max(axis=1)
    missed = np.argsort(-worst, kind="stable")[: np.count_nonzero(worst)]
    sentences = [sentence for label in missed[:_MOST_LISTED] for sentence in words(miss, label)]
    if len(missed) > _MOST_LISTED:
        others = [miss.rows.block.labels[label] for label in missed[_MOST_LISTED:]]
        shown = ", ".join(others[: 3 * _MOST_LISTED]) + ", ..." * (len(others) > 3 * _MOST_LISTED)
        sentences.append(f"The same holds, by less, for {len(others):,} more: {shown}.")
    return sentences


def _adequacy(miss: Miss, label: int) -> Iterator[str]:
    program, row = miss.rows.program, miss.rows.block.start + label
    is_system = miss.rows.block.labels == ("system",)
    area = "The system" if is_system else f"Zone {miss.rows.block.labels[label]}"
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
    zone, amount = miss.rows.block.labels[label], miss.amount[label]
    if (amount < 0).any():
        sources = _sources(
            miss, miss.rows.block.numbers()[label, amount.argmin()], label, int(amount.argmin())
        )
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
    excess_mw = miss.rows.program.matrix[[miss.rows.block.start + label]].max()
    yield (
        f"Generator {miss.rows.block.labels[label]} has to be in service, but its Pmin is "
        f"{_figure(excess_mw)} MW above what is available in its worst hour. "
        "Lower Pmin, or check its AF and FOR."
    )


def _budget(miss: Miss, label: int) -> Iterator[str]:
    assets, key = _BUDGETS[miss.rows.kind]
    budget = miss.rows.program.row_upper[miss.rows.block.start]
    yield (
        f"The budget for {assets} ({key}) would have to rise from {budget:,.0f} to "
        f"{np.ceil(round(budget - miss.amount[label], 2)):,.0f} $ a year."
    )


def _user_constraint(miss: Miss, label: int) -> Iterator[str]:
    index = miss.rows.block.labels[label]
    name = miss.rows.kind.removeprefix(USER_PREFIX) + (f"[{index}]" if index else "")
    for side, amount in (("below its lower", miss.amount[label]), ("above its upper", -miss.amount[label])):
        if (amount > 0).any():
            size = _when(miss, np.maximum(amount, 0), "") if np.ndim(amount) else _figure(amount)
            yield f"Your constraint {name} is {side} limit by {size}."


def _least_capacity(miss: Miss, label: int) -> Iterator[str]:
    program, row = miss.rows.program, miss.rows.block.start + label
    target = f"Capacity target {miss.rows.block.labels[label]}"
    if (at_best_mw := program.row_lower[row] - reach(program, slice(row, row + 1))[1][0]) > 0:
        yield (
            f"{target} is {_figure(at_best_mw)} MW short of its Min with every candidate built and nothing "
            "retired early. Add candidates of its types, or lower Min (MW)."
        )
    else:
        yield f"{target} is {_figure(miss.amount[label])} MW short of its Min."


def _most_capacity(miss: Miss, label: int) -> Iterator[str]:
    program, row = miss.rows.program, miss.rows.block.start + label
    target = f"Capacity target {miss.rows.block.labels[label]}"
    if (at_best_mw := reach(program, slice(row, row + 1))[0][0] - program.row_upper[row]) > 0:
        yield (
            f"{target} is {_figure(at_best_mw)} MW above its Max with only what cannot retire. Raise "
            "Max (MW), or let units retire with Flag_RET or a Retirement year."
        )
    else:
        yield f"{target} is {_figure(-miss.amount[label])} MW above its Max."


def _saying(template: str, unit: str = " MW") -> Words:
    """Words that need only a row's label and the size of its miss."""

    def words(miss: Miss, label: int) -> Iterator[str]:
        amount = np.abs(miss.amount[label])
        size = _when(miss, amount, unit) if np.ndim(amount) else f"{_figure(amount)}{unit}"
        yield template.format(name=miss.rows.block.labels[label], size=size)

    return words


REQUIREMENTS: dict[str, Words] = {
    "adequacy": _adequacy,
    "spinning_reserve": _spinning_reserve,
    "power_balance": _power_balance,
    "minimum_output_reachable": _minimum_output,
    "capacity_min": _least_capacity,
    "capacity_max": _most_capacity,
    "capacity_factor": _saying(
        "Generator {name} has to produce {size} a year more than its Max capacity factor allows. Raise that, "
        "lower Pmin or clear Flag_mustrun.",
        " MWh",
    ),
    "storage_anchor": _saying(
        "Store {name} cannot make up its Self discharge, and ends the day below its anchor by {size}. Raise "
        "its Charging Rate, add supply, or lower alpha_storage_anchor.",
        " MWh",
    ),
}
"""The rows that standing still may miss"""
BUDGETS: dict[str, Words] = dict.fromkeys(_BUDGETS, _budget)
_OUTLIVES = "{size} of {name} would have to go before the end of its Lifetime (years)."
_STEERED = _saying("Line {name} would have to carry other than DC power flow gives it, by {size}.")
LIMITS: dict[str, Words] = {
    "capacity_max_build": _saying(
        "Capacity target {name} would have to build {size} more than its Max build."
    ),
    "storage_min_duration": _saying("Store {name} would be {size} short of its Min duration.", " MWh"),
    "storage_max_duration": _saying("Store {name} would be {size} above its Max duration.", " MWh"),
    **dict.fromkeys(["generator_built", "line_built", "storage_built"], _saying(_OUTLIVES)),
    "storage_energy_built": _saying(_OUTLIVES, " MWh"),
    "storage_charge_built": _saying(_OUTLIVES, " MW of the charging power"),
    "generator_stays_retired": _saying("{size} of {name} would have to come back from retirement."),
    "ramp_up": _saying("Generator {name} would have to rise faster than RU allows, by {size}."),
    "ramp_down": _saying("Generator {name} would have to fall faster than RD allows, by {size}."),
    "online_output_min": _saying("Generator {name} would have to stay online below its Pmin, by {size}."),
    "min_up_time": _saying("Generator {name} would have to stop sooner than its Min_up_time allows."),
    "min_down_time": _saying("Generator {name} would have to start sooner than its Min_down_time allows."),
    **dict.fromkeys(["voltage_law", "voltage_law_max", "voltage_law_min"], _STEERED),
}
"""Like budgets, these are met by standing still, but can be what keeps a requirement from being met."""


def _sources(miss: Miss, row: int, zone: int, hour: int) -> str:
    """The largest injections into one row of the balance."""
    program, output = miss.rows.program, miss.rows.variables("output")
    columns = output.numbers()[:, hour]
    output_mw = program.matrix[[row]][:, columns].toarray()[0] * miss.values[columns]
    imports_mw = miss.rows.variables("load_shed").of(program.upper)[zone, hour] - program.row_upper[row]
    sources = sorted([*zip(output_mw, output.labels, strict=True), (imports_mw, "net imports")], reverse=True)
    shown = [f"{name} ({_figure(mw)} MW)" for mw, name in sources if mw > 1e-3]
    return ", ".join(shown[:4]) + (f" and {len(shown) - 4:,} more" if len(shown) > 4 else "")


def _when(miss: Miss, amount: np.ndarray, unit: str) -> str:
    """The size and time of the worst of a row of hourly amounts."""
    rows = miss.rows
    assert rows.block.steps is not None
    hours_of_year = slice(rows.first_hour, rows.first_hour + rows.parts[0].hour_count if rows.parts else None)
    has_periods = np.ptp(rows.program.hour_period[hours_of_year]) > 0
    day, hour_of_day = divmod(int(rows.block.steps[amount.argmax()]) - rows.first_hour, HOURS_PER_DAY)
    moment = f"hour {hour_of_day + 1} of {'period' if has_periods else 'day'} {day + 1}"
    size, hours = f"{_figure(amount.max())}{unit}", np.count_nonzero(amount)
    return f"{size} in {moment}" if hours == 1 else f"up to {size} in {hours:,} hours (most in {moment})"


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
