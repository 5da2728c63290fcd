"""One primal-dual interior-point step: Mehrotra's predictor-corrector, toward weighted centres.

With few investments and many hours, a handful of scarce hours would cut every step short. So a step may
overshoot the bounds of a few columns, which are projected back and given more weight in the barrier.
"""

from typing import Literal

import numpy as np

from gtep.solve.ipm.complementarity import BINS, LONGEST, STEP_FRACTION
from gtep.solve.ipm.iterate import Residuals
from gtep.solve.ipm.newton import NewtonSystem, Partition
from gtep.solve.options import StepOptions

Kind = Literal["long", "closing", "proving", "feasible", "restoring"]
"""A feasible step projects no slack, which would unbalance its rows. Nor does a closing one, unless it would
then be short. A restoring one only clears the rows' residuals, by primal affine scaling (Dikin 1967).
Clearing the dual ones too would cut it short. A proving step is a closing one that projects no multiplier,
and nor does a feasible one while the bound lags."""


def newton_step(parts: Partition, at: Residuals, kind: Kind, options: StepOptions) -> tuple[float, float]:
    """Move the point that `at` was just measured at, and return the primal and dual step lengths.

    It stays as it is if rounding error has taken over, which raises.
    """
    system = NewtonSystem(parts, at, is_restoring=kind == "restoring")
    clears_duals = kind == "proving" or (kind == "feasible" and at.bound_lags)
    is_rough = at.complementarity > options.dual_overshoot_above * abs(at.objective)

    def lengths() -> np.ndarray:
        """The primal and the dual step length at which a bound is met, by all pairs but a few."""
        falls, tallies = system.ratios()
        first, (*counts, slope, offset) = 1 / falls, tallies.cumsum(axis=1)
        passed = (np.array(counts) <= options.overshooting * parts.pair_scale).sum(axis=1)
        length = np.clip(passed * LONGEST / BINS, first, np.array(options.max_gains) * first)
        if is_rough and kind in ("long", "closing"):
            loss = STEP_FRACTION * (np.arange(1, BINS + 1) * LONGEST / BINS * slope - offset)
            affordable = (loss <= options.dual_overshoot * at.complementarity).sum()
            length[1] = max(length[1], affordable * LONGEST / BINS)
        is_feasible = kind == "feasible" or (
            kind in ("closing", "proving") and first[0] > options.shortest_closing_step
        )
        return np.where([is_feasible, clears_duals], first, length)

    if kind != "restoring":  # That was the affine-scaling predictor.
        predicted = system.product_after(*np.minimum(lengths(), 1))
        sigma = np.clip((predicted / at.complementarity) ** 2, *options.sigma_range)
        sigma = np.clip(options.sigma_per_dual_error * at.dual_error / at.complementarity, sigma, 1)
        sigma = max(sigma, options.sigma_to_clear_duals * (clears_duals and at.bound_lags))
        system.correct(sigma * at.complementarity / system.weight)
    # Near the end, rounding error makes a step miss the rows. One round of iterative refinement mends that.
    if system.missed > max(options.refine_above, at.infeasibility / 10):
        system.refine()

    primal, dual = np.minimum(1, STEP_FRACTION * lengths())
    if not np.isfinite(system.missed + primal + dual):
        raise np.linalg.LinAlgError("The Newton direction is not finite.")
    system.advance(primal, None if kind == "restoring" else dual)
    return primal, dual * (kind != "restoring")
