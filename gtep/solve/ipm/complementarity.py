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
_WEIGHT_DECAY, _MOST_WEIGHT = 0.8, 1000.0


@kernel
def ratio_test(
    slack: np.ndarray, multiplier: np.ndarray, centring: np.ndarray, step: np.ndarray, counts: np.ndarray
) -> tuple[float, float]:
    """The largest relative fall in a slack, and in a multiplier. `counts` gets the bins of each in turn."""
    primal = dual = STEP_FRACTION
    for pair in range(len(slack)):
        fall = -step[pair] / slack[pair]
        if fall > STEP_FRACTION:
            primal = max(primal, fall)
            counts[min(int(BINS * STEP_FRACTION / fall), BINS - 1)] += 1
        fall = -fall - centring[pair] / multiplier[pair]
        if fall > STEP_FRACTION:
            dual = max(dual, fall)
            counts[BINS + min(int(BINS * STEP_FRACTION / fall), BINS - 1)] += 1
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
    damping: float,
) -> None:
    """Aim the predictor's `centring` at weight * target, and make up for its second-order term."""
    for pair in range(len(slack)):
        rise = centring[pair] - multiplier[pair] * step[pair] / slack[pair]
        centring[pair] += (weight[pair] * target - damping * step[pair] * rise) / slack[pair]


@kernel
def advance(
    slack: np.ndarray,
    multiplier: np.ndarray,
    centring: np.ndarray,
    step: np.ndarray,
    weight: np.ndarray,
    primal: float,
    dual: float,
) -> None:
    """Leave the next slacks in `step` and multipliers in `centring`. None falls below a tenth of itself.

    A pair that a whole step would take past its bound gains weight, which then keeps it farther from there.
    """
    kept = 1 - STEP_FRACTION
    for column in range(len(slack) // 2):
        for pair in range(2 * column, 2 * column + 2):
            change = step[pair] / slack[pair]
            dual_change = centring[pair] / multiplier[pair] - change
            fall = max(-change, -dual_change, 1.0)
            if fall > 1 or weight[pair] > 1:
                decayed = weight[pair] ** _WEIGHT_DECAY if weight[pair] > 1.1 else 1.0
                weight[pair] = min(fall * decayed, _MOST_WEIGHT)
            centring[pair] = multiplier[pair] * max(1 + dual * dual_change, kept)
            step[pair] = slack[pair] + primal * step[pair]
        width = step[2 * column] + step[2 * column + 1]
        for pair in range(2 * column, 2 * column + 2):
            least = min(kept * slack[pair], 0.4 * width)
            if step[pair] < least:
                step[pair], step[pair ^ 1] = least, width - least
