"""Follow the central path of one form to a gap, and round the point where it ends."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass

import numpy as np

from gtep.solve.ipm.newton import Iterate, Partition, Residuals
from gtep.solve.ipm.predictor_corrector import Kind, narrowed, newton_step
from gtep.solve.ipm.price_watch import PriceWatch
from gtep.solve.ipm.standard_form import StandardForm
from gtep.solve.resources import Resources
from gtep.solve.runtime.memory import move_to_files, release_idle_memory
from gtep.solve.runtime.time_limit import Clock


@dataclass
class CentralPath:
    """Steps end at the gap, at a stall, or when the clock has only the time left to make a plan."""

    clock: Clock
    resources: Resources
    tolerance: float
    """By how much a feasible point may miss a row"""
    _latest: Partition | None = None

    def partition(self, form: StandardForm) -> Partition:
        """Only the latest is kept, as each holds a factor."""
        if self._latest is None or self._latest.form is not form:
            self._latest, options = None, self.resources.options
            move_to_files(form, options.runtime)
            release_idle_memory()
            is_large = len(form.cost) >= options.barrier.min_columns_for_threads
            self._latest = Partition(form, self.resources.cores if is_large else 1, options.factor)
        return self._latest

    def release(self) -> None:
        self._latest = None

    def follow(
        self, form: StandardForm, point: Iterate, gap: float, cutoff: float, settles_prices: bool = False
    ) -> Generator[Residuals, None, None]:
        """Move the point, and give its residuals on the way. It gives up once the bound passes `cutoff`."""
        bound, history, penalties = -np.inf, [], np.flatnonzero(form.is_penalty)
        kind: Kind = "long"
        options = self.resources.options.barrier
        prices = PriceWatch(form, self.resources.options.prices) if settles_prices else None
        steps = self._steps(form, point, lambda: kind)
        for count, at in enumerate(steps):
            if not count:
                began_s = self.clock.elapsed_s
            step_s = (self.clock.elapsed_s - began_s) / max(count, 1)
            self.clock.finishing_s = options.steps_to_finish * step_s
            is_last = self.clock.is_nearly_out
            yield at
            bound = max(bound, at.bound)
            history.append(at.complementarity)
            # The gap is held to the real costs, which a penalty could otherwise drown.
            real = at.objective - form.cost[penalties] @ point.columns[penalties]
            allowed = gap * max(abs(real), 1e-5 * abs(at.objective), 1e-3)
            distance = max(abs(at.objective - bound), at.complementarity / 10, at.primal_error)
            is_close = distance <= allowed
            is_spent = at.complementarity < 1e-4 * allowed
            is_pricing = at.complementarity <= options.endgame * 10 * allowed
            if prices and is_pricing:
                is_close &= prices.have_settled(point.duals, at, is_close, is_best=at.bound >= bound)
            if at.bound_lags or (prices and is_pricing):
                is_spent &= at.complementarity < options.min_complementarity * abs(real)
            is_slow = len(history) > options.slow_steps and history[-1] > 0.7 * history[-options.slow_steps]
            if is_slow:
                kind = "feasible"
            elif kind == "long" and min(distance, at.expected_gap) <= options.endgame * allowed:
                kind = "closing"
            elif kind == "closing" and at.bound_lags and at.expected_gap <= options.proving_below * allowed:
                kind = "proving"
            patience = options.stall_steps
            has_stalled = len(history) > patience and history[-1] > 0.9 * history[-patience]
            if is_last or is_close or has_stalled or bound > cutoff or is_spent:
                return

    def round_to_bounds(
        self, form: StandardForm, point: Iterate, at: Residuals, size: float
    ) -> tuple[np.ndarray, float]:
        """Put plan columns that are heading for a bound on it, and step until the others make up for that.

        An interior point builds a little of every candidate. Rounding alone would leave it short.
        This can fail, so it falls back to `restore` while there is still time for that.
        """
        upper, cost = form.upper[form.plan], form.cost[form.plan]
        reduced = at.plan_reduced_cost
        at_upper, price = reduced < 0, np.abs(cost) + np.abs(cost - reduced)
        slack = np.where(at_upper, *point.slack[form.plan].T[::-1])
        is_fixed = slack * price < np.abs(reduced) * np.minimum(size, upper / 10)
        is_fixed &= np.abs(reduced) > 1e-4 * price
        nearest = point.slack[form.plan].T
        is_touching = nearest.min(axis=0) < 1e-6 * np.minimum(size, upper)
        at_upper = np.where(is_touching, nearest[1] < nearest[0], at_upper)
        is_fixed |= is_touching
        # A yearly amount is worth rounding only if it would show as a missed policy.
        matters = ~form.is_yearly()[form.plan] | (form.is_penalty[form.plan] & (slack > self.tolerance))
        if self.clock.is_nearly_out or not (is_fixed & matters).any():
            return self.restore(form, point)

        columns = np.zeros(len(form.cost))
        columns[form.plan] = np.where(is_fixed & at_upper, upper, 0)
        self.release()
        smaller, kept, rows = form.with_fixed(np.where(is_fixed, columns[form.plan], np.nan))
        columns[kept] = self.restore(smaller, narrowed(point, smaller, kept, rows), is_optional=True)[0]
        infeasibility = np.abs(form.row_residual(columns)).max(initial=0)
        if infeasibility > self.tolerance:  # Too much was fixed, or time ran short.
            return min((columns, infeasibility), self.restore(form, point), key=lambda found: found[1])
        return columns, infeasibility

    def restore(
        self, form: StandardForm, point: Iterate, is_optional: bool = False
    ) -> tuple[np.ndarray, float]:
        """The columns after steps that only clear the residuals, and the largest that is left."""
        best, least, history, cuts = point.columns, np.inf, [np.inf], 0
        options = self.resources.options.barrier
        for step, at in enumerate(self._steps(form, point, lambda: "restoring")):
            if at.infeasibility < least:
                best, least = point.columns.copy(), at.infeasibility
            is_slow = at.infeasibility > history[-1] / 2
            if least < self.tolerance / 2 or (is_slow and least <= self.tolerance):
                break
            is_held_back = history[-1] / 5 < at.infeasibility < options.small_residual
            if is_held_back and cuts < options.max_multiplier_cuts:
                point.multiplier[:] *= options.multiplier_cut
                cuts += 1
            # Each step may clear only a little, and cutting planes would take far longer over the rest.
            patience = options.optional_stall_steps if is_optional else options.stall_steps
            recent = min(options.slow_steps, patience // 2)
            has_stalled = step >= patience and least > 0.7 * min(history[:-recent])
            is_late = step >= options.max_late_steps and not self.clock.overtime_s
            if has_stalled or (self.clock.is_nearly_out if is_optional else is_late):
                break
            history.append(at.infeasibility)
        return best, least

    def _steps(self, form: StandardForm, point: Iterate, kind: Callable[[], Kind]) -> Iterator[Residuals]:
        """The point's residuals, and again after each move, until rounding error takes over."""
        parts, options = self.partition(form), self.resources.options
        at = parts.residuals(point)
        release_idle_memory()
        taken, lengths = "start", (0.0, 0.0)
        for number in range(options.barrier.max_steps):
            self._log(f"barrier {number} {taken}", at, *lengths)
            yield at
            if not len(form.cost) or number + 1 == options.barrier.max_steps:
                return
            try:
                with np.errstate(all="ignore"):
                    lengths = newton_step(parts, point, at, taken := kind(), options.step)
                    at = parts.residuals(point)
            except np.linalg.LinAlgError:
                return
            if not np.isfinite(at.objective + at.bound + at.complementarity):
                return

    def _log(self, iteration: str, at: Residuals, primal_step: float, dual_step: float) -> None:
        cost = max(abs(at.objective), 1)
        figures = {"primal_residual": at.infeasibility, "dual_residual": at.dual_error / cost}
        figures |= {"complementarity": at.complementarity / cost}
        self.clock.log(
            iteration, at.bound, at.objective, **figures, primal_step=primal_step, dual_step=dual_step
        )
