"""Follow the central path of one form to a gap, and round the point where it ends."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice

import numpy as np

from gtep.solve.data import Clock
from gtep.solve.ipm.newton import Iterate, Partition, Residuals
from gtep.solve.ipm.predictor_corrector import newton_step
from gtep.solve.ipm.standard_form import StandardForm

_FEASIBLE = 5e-7
_MOST_STEPS, _MOST_RESTORING_STEPS, _STALL_STEPS = 500, 25, 25
_FEWEST_COLUMNS_FOR_THREADS = 50_000


@dataclass(frozen=True)
class CentralPath:
    """Steps end at the gap, at a stall, or in the clock's last tenth, which is left for making a plan."""

    clock: Clock
    cores: int

    def follow(
        self, form: StandardForm, start: Iterate, gap: float, cutoff: float
    ) -> Iterator[tuple[Iterate, Residuals]]:
        """Each point on the way. It gives up once the bound passes `cutoff`."""
        bound, history, penalties = -np.inf, [], np.flatnonzero(form.is_penalty)
        for point, at in islice(self._steps(form, start), _MOST_STEPS):
            yield point, at
            bound = max(bound, at.bound)
            history.append(at.complementarity)
            # The gap is held to the real costs, which a penalty could otherwise drown.
            real = at.objective - form.cost[penalties] @ point.columns[penalties]
            allowed = gap * max(abs(real), 1e-5 * abs(at.objective), 1e-3)
            is_close = abs(at.objective - bound) <= allowed and at.complementarity <= 10 * allowed
            has_stalled = len(history) > _STALL_STEPS and history[-1] > 0.9 * history[-_STALL_STEPS]
            if is_close or has_stalled or bound > cutoff or at.complementarity < 1e-4 * allowed:
                return

    def round_to_bounds(self, form: StandardForm, point: Iterate, at: Residuals, size: float) -> np.ndarray:
        """Put plan columns that are heading for a bound on it, and step until the others make up for that.

        An interior point builds a little of every candidate. Rounding alone would leave it short.
        """
        reduced, _ = form.price_plan(point.duals)
        upper, cost = form.upper[form.plan], form.cost[form.plan]
        at_upper, price = reduced < 0, np.abs(cost) + np.abs(cost - reduced)
        slack = np.where(at_upper, *point.slack[::-1, form.plan])
        is_fixed = slack * price < np.abs(reduced) * np.minimum(size, upper / 10)
        is_fixed &= np.abs(reduced) > 1e-4 * price
        nearest = point.slack[:, form.plan]
        is_touching = nearest.min(axis=0) < 1e-6 * np.minimum(size, upper)
        at_upper = np.where(is_touching, nearest[1] < nearest[0], at_upper)
        is_fixed |= is_touching

        columns = np.zeros(len(form.cost))
        columns[form.plan] = np.where(is_fixed & at_upper, upper, 0)
        smaller, kept, rows = form.with_fixed(np.where(is_fixed, columns[form.plan], np.nan))
        # Dispatch shrinks with a variable upper bound that came down.
        inside, old_upper_slack = point.slack[:, kept]
        upper_slack = smaller.upper_slack(inside)
        squeeze = np.clip((inside + upper_slack) / (inside + old_upper_slack), 1e-9, 1)
        slacks = np.stack([inside * squeeze, np.maximum(upper_slack, old_upper_slack * squeeze)])
        start = Iterate(slacks, np.ascontiguousarray(point.multiplier[:, kept]), point.duals[rows])

        best, least, previous = point.columns, 100 * max(at.infeasibility, _FEASIBLE), np.inf
        for trial, _ in islice(self._steps(smaller, start, is_restoring=True), _MOST_RESTORING_STEPS):
            columns[kept] = trial.columns
            infeasibility = np.abs(form.row_residual(columns)).max(initial=0)
            if infeasibility < least:
                best, least = columns.copy(), infeasibility
            if infeasibility < _FEASIBLE or previous / 2 < infeasibility < 10 * _FEASIBLE:
                break
            previous = infeasibility
        return best

    def _steps(
        self, form: StandardForm, point: Iterate, *, is_restoring: bool = False
    ) -> Iterator[tuple[Iterate, Residuals]]:
        """The point and its successors, until time is short or rounding error takes over."""
        with ThreadPoolExecutor(self.cores) as pool:
            parts = Partition(
                form, pool if self.cores > 1 and len(form.cost) >= _FEWEST_COLUMNS_FOR_THREADS else None
            )
            at = parts.residuals(point)
            while True:
                is_last = self.clock.is_nearly_out or not len(form.cost)
                yield point, at
                if is_last:
                    return
                try:
                    with np.errstate(all="ignore"):
                        point = newton_step(parts, point, at, is_restoring)
                        at = parts.residuals(point)
                except np.linalg.LinAlgError:
                    return
                if not np.isfinite(at.objective + at.bound + at.complementarity):
                    return
