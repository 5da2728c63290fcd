"""Aversion to risk: the CVaR of the futures' running costs.

Rockafellar and Uryasev (2000), Optimization of conditional value-at-risk, Journal of Risk 2(3).
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gtep.case.operating_years.make_horizon import Horizon
from gtep.lp.extend import numbers, with_constraints, with_variables
from gtep.lp.program import NO_HOUR, Block, Part, Program
from gtep.lp.sparse import selector
from gtep.settings import Settings

_CAP_RANGE = (1e6, 1e8)
_USD_PER_HOUR = 1e3
"""The rows' unit, in a modelled hour. Running costs then enter at 1e-3 to 1, and lost load at about 100."""


def penalty_cap(voll: float) -> float:
    """The most at which the risk term values a unit of any penalty: 1e13 cannot go into a row."""
    return float(np.clip(voll, *_CAP_RANGE))


def with_risk(program: Program, horizon: Horizon, settings: Settings) -> Program:
    """Move the share risk_weight of running costs from their expectation to their CVaR, in each step."""
    probability = {each.future: each.probability for each in horizon.years}
    if not settings.risk_weight or len(probability) < 2:
        return program
    futures, chance = Block(0, tuple(probability)), np.array(list(probability.values()))
    # No tail costs more than the worst future, so a thinner one would only make the costs extreme.
    tail = max(1 - settings.risk_level, chance.min())
    column_hours = program.column_hours()

    for suffix, members in _myopic_steps(program, horizon).items():
        unit_usd, cost, entries = _unit_usd(program, members), program.cost.copy(), []
        for number in members:
            own, part = horizon.years[number], program.parts[number]
            columns, running_usd = _running_costs(
                program, part, column_hours, penalty_cap(own.settings(settings).VOLL)
            )
            cost[columns] -= settings.risk_weight * running_usd
            rows = np.full(len(columns), futures.labels.index(own.future))
            entries.append((rows, columns, running_usd / own.probability / unit_usd))
        rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
        ends = np.sort(values * np.stack([program.lower[columns], program.upper[columns]]), axis=0)
        least, most = (np.bincount(rows, end, len(chance)) for end in ends)

        price, first = settings.risk_weight * unit_usd, len(cost)
        program = with_variables(
            replace(program, cost=cost),
            f"value_at_risk{suffix}",
            Block(0, ("system",)),
            lower=least.min(),
            upper=most.max(),
            cost=price,
        )
        program = with_variables(
            program, f"cost_above_risk{suffix}", futures, upper=most - least.min(), cost=price * chance / tail
        )
        # Σ W × running cost − the value at risk − the cost above it ≤ 0
        running = selector(rows, columns, values, (len(chance), first))
        below = sparse.csr_array(np.column_stack([np.ones(len(chance)), np.eye(len(chance))]))
        matrix, zero = sparse.hstack([running, -below], format="csr"), np.zeros(len(chance))
        program = with_constraints(program, {f"risk{suffix}": futures}, matrix, zero - np.inf, zero)
    return program


def effective_weights(
    program: Program, duals: np.ndarray | None, horizon: Horizon, settings: Settings
) -> np.ndarray:
    """What each operating year's running costs count for at the optimum, or at least if it has no duals."""
    weights = np.array([part.weight for part in program.parts])
    for suffix, members in _myopic_steps(program, horizon).items():
        if block := program.constraints.get(f"risk{suffix}"):
            in_tail = np.zeros(block.shape) if duals is None else np.maximum(-block.of(duals), 0)
            share = dict(zip(block.labels, in_tail / _unit_usd(program, members), strict=True))
            for number in members:
                own = horizon.years[number]
                weights[number] *= 1 - settings.risk_weight + share[own.future] / own.probability
    return weights


def _myopic_steps(program: Program, horizon: Horizon) -> dict[str, list[int]]:
    """The operating years that are decided together, by what their blocks of risk are called."""
    steps: dict[str, list[int]] = {}
    for number in range(len(program.parts)):
        suffix = f" [{horizon.years[number].year}]" if program.parts[-1].myopic_step else ""
        steps.setdefault(suffix, []).append(number)
    return steps


def _unit_usd(program: Program, members: list[int]) -> float:
    weight = sum(program.parts[number].weight for number in members)
    return _USD_PER_HOUR * weight * (float(program.hour_weight.mean()) or 1.0)


def _running_costs(
    program: Program, part: Part, column_hours: np.ndarray, cap: float
) -> tuple[np.ndarray, np.ndarray]:
    """A part's own columns that have a cost, and that cost in the whole, with penalties capped."""
    own = [whole for name, whole in part.variables.items() if whole == f"{name} [{part.name}]"]
    columns = numbers(program.variables, own)
    columns = columns[program.cost[columns] != 0]
    hours = column_hours[columns]
    most_usd = cap * part.weight * np.where(hours == NO_HOUR, 1.0, program.hour_weight[hours])
    cost = program.cost[columns]
    return columns, np.where(program.is_penalty[columns], np.minimum(cost, most_usd), cost)
