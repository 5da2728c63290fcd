"""The passes over the pairs of a slack and its multiplier along a Newton direction.

Every argument that is an array is flat. The direction changes each slack * multiplier, to first order, by
`centring` * slack, so the multiplier's step follows from the slack's.
"""

import numpy as np

from gtep.solve.ipm.compiled import kernel

BINS = 64
"""Of the step lengths from 0 to `LONGEST` at which pairs meet a bound."""
STEP_FRACTION = 0.9
LONGEST = 1 / STEP_FRACTION
_MOST_WEIGHT, _MOST_RESTORING_GAIN = 1000.0, 100.0
_CORRECTION_OVER_FALL = 3.0
"""Of a multiplier. An hour's columns share the remedy, so each needs more than its own fall."""
TALLIES = 4
"""For each bin: the slacks and the multipliers that meet a bound there, and then what a step of length t
beyond it takes from the bound, as t * the third - the fourth."""


@kernel
def ratio_test(
    slack: np.ndarray, multiplier: np.ndarray, centring: np.ndarray, step: np.ndarray, tallies: np.ndarray
) -> tuple[float, float]:
    """The largest relative fall in a slack, and in a multiplier. `tallies` gets the bins of each in turn."""
    primal = dual = STEP_FRACTION
    for pair in range(len(slack)):
        if -step[pair] > STEP_FRACTION * slack[pair]:
            fall = -step[pair] / slack[pair]
            primal = max(primal, fall)
            tallies[min(int(BINS * STEP_FRACTION / fall), BINS - 1)] += 1
        product = slack[pair] * multiplier[pair]
        lost = step[pair] * multiplier[pair] - centring[pair] * slack[pair]
        if lost > STEP_FRACTION * product:
            fall = lost / product
            dual = max(dual, fall)
            # A reduced cost of the wrong sign is charged on the way to the column's other bound.
            at, worth = min(int(BINS * STEP_FRACTION / fall), BINS - 1), multiplier[pair] * slack[pair ^ 1]
            tallies[BINS + at] += 1
            tallies[2 * BINS + at] += fall * worth
            tallies[3 * BINS + at] += worth
    return primal, dual


@kernel
def product_after(
    slack: np.ndarray,
    multiplier: np.ndarray,
    centring: np.ndarray,
    step: np.ndarray,
    primal: float,
    dual: float,
) -> float:
    total = 0.0
    for pair in range(len(slack)):
        rise = centring[pair] - multiplier[pair] * step[pair] / slack[pair]
        total += max(slack[pair] + primal * step[pair], 0.0) * max(multiplier[pair] + dual * rise, 0.0)
    return total


@kernel
def correct(
    slack: np.ndarray,
    multiplier: np.ndarray,
    centring: np.ndarray,
    step: np.ndarray,
    weight: np.ndarray,
    target: float,
) -> None:
    """Aim the predictor's `centring` at weight * target, and make up for its second-order term.

    That term grows as the square of an overshoot, while the remedy need only grow in proportion. Taken whole,
    it would swing the hour's price past the columns on its other side.
    """
    for pair in range(len(slack)):
        change = step[pair] / slack[pair]
        dual_change = centring[pair] / multiplier[pair] - change
        second_order = min(-change * dual_change, max(-_CORRECTION_OVER_FALL * dual_change, -change, 1.0))
        centring[pair] += weight[pair] * target / slack[pair] + second_order * multiplier[pair]


@kernel
def keep_products(
    slack: np.ndarray, multiplier: np.ndarray, centring: np.ndarray, step: np.ndarray, primal: float
) -> None:
    """Give each multiplier its value after a step of the slacks alone.

    A pair that a whole step would take past its bound gains as much, so that the next step moves it less.
    """
    for pair in range(len(slack)):
        change = step[pair] / slack[pair]
        gain = min(max(-change / STEP_FRACTION, 1.0), _MOST_RESTORING_GAIN)
        multiplier[pair] *= gain / max(1 + primal * change, 1 - STEP_FRACTION)


@kernel
def advance(
    slack: np.ndarray,
    multiplier: np.ndarray,
    centring: np.ndarray,
    step: np.ndarray,
    weight: np.ndarray,
    widening: np.ndarray,
    primal: float,
    dual: float,
    least_kept: float,
) -> None:
    """Move the slacks and multipliers. None falls below a tenth of itself, but for a slack that the step
    takes very near its bound: a row may need it there. That keeps `least_kept` of itself.

    A pair that a whole step would take past its bound gains weight, which then keeps it farther from there.
    `widening` is how far each column's upper bound ends above where the step would have taken it.
    """
    kept = 1 - STEP_FRACTION
    for pair in range(len(slack)):
        change = step[pair] / slack[pair]
        dual_change = centring[pair] / multiplier[pair] - change
        decayed = np.sqrt(weight[pair]) if weight[pair] > 1.1 else 1.0
        weight[pair] = min(max(-change, -dual_change, 1.0) * decayed, _MOST_WEIGHT)
        multiplier[pair] *= max(1 + dual * dual_change, kept)
    for column in range(len(widening)):
        below, above = slack[2 * column], slack[2 * column + 1]
        share = widening[column] / (below + above)
        lower = below + primal * step[2 * column] + share * below
        upper = above + primal * step[2 * column + 1] + share * above
        width = lower + upper
        if lower < min(kept * below, 0.4 * width):
            lower = min(max(abs(lower), least_kept * below), kept * below, 0.4 * width)
            upper = width - lower
        elif upper < min(kept * above, 0.4 * width):
            upper = min(max(abs(upper), least_kept * above), kept * above, 0.4 * width)
            lower = width - upper
        slack[2 * column], slack[2 * column + 1] = lower, upper
