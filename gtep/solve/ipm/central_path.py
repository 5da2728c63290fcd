"""Follow the central path to a gap, and round the point where it ends."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from gtep.solve.ipm.iterate import Residuals
from gtep.solve.ipm.newton import Partition
from gtep.solve.ipm.predictor_corrector import Kind, newton_step
from gtep.solve.ipm.price_watch import PriceWatch
from gtep.solve.ipm.section import Section
from gtep.solve.options import Options
from gtep.solve.runtime.memory import release_idle_memory
from gtep.solve.runtime.time_limit import Clock


@dataclass
class CentralPath:
    """Steps end at the gap, at a stall, or when the clock has only the time left to make a plan."""

    clock: Clock
    options: Options
    tolerance: float
    """By how much a feasible point may miss a row"""

    def follow(
        self, parts: Partition, gap: float, cutoff: float, settles_prices: bool = False
    ) -> Generator[Residuals, None, None]:
        """Move the point, and give its residuals on the way. It gives up once the bound passes `cutoff`."""
        bound, history = -np.inf, list[float]()
        kind: Kind = "long"
        options = self.options.barrier
        moves = partial(parts.sections.each, Section.price_moves)
        prices = settles_prices and PriceWatch(moves, parts.column_count, self.options.prices)
        steps = self._steps(parts, lambda: kind)
        for count, at in enumerate(steps):
            if not count:
                began_s = self.clock.elapsed_s
            step_s = (self.clock.elapsed_s - began_s) / max(count, 1)
            self.clock.finishing_s = options.steps_to_finish * step_s
            is_last = self.clock.is_nearly_out
            yield at
            if at.bound - bound > min(history, default=np.inf):
                history.clear()  # Prices have only now found their size, and complementarity rises with them.
            bound = max(bound, at.bound)
            history.append(at.complementarity)
            # The gap is held to the real costs, which a penalty could otherwise drown.
            real = at.objective - at.penalties
            allowed = gap * max(abs(real), 1e-5 * abs(at.objective), 1e-3)
            distance = max(abs(at.objective - bound), at.complementarity / 10, at.primal_error)
            is_close = distance <= allowed
            if count:
                steps_left = np.log10(max(distance / allowed, 1)) * options.steps_per_tenfold_fall
                self.clock.expect(step_s * (min(steps_left, options.usual_steps) + options.steps_to_finish))
            is_spent = at.complementarity < 1e-4 * allowed
            is_pricing = at.complementarity <= options.endgame * 10 * allowed
            if prices and is_pricing:
                is_close &= prices.have_settled(at, is_close, is_best=at.bound >= bound)
            if at.bound_lags or (prices and is_pricing):
                is_spent &= at.complementarity < options.min_complementarity * abs(real)
            is_slow = len(history) > options.slow_steps and history[-1] > 0.7 * history[-options.slow_steps]
            proving_gap = min(options.proving_below * allowed, distance / options.proving_lag)
            if is_slow:
                kind = "feasible"
            elif kind == "long" and min(distance, at.expected_gap) <= options.endgame * allowed:
                kind = "closing"
            elif kind == "closing" and at.bound_lags and at.expected_gap <= proving_gap:
                kind = "proving"
            patience = options.stall_steps
            has_stalled = len(history) > patience and history[-1] > 0.9 * history[-patience]
            if is_last or is_close or has_stalled or bound > cutoff or is_spent:
                return

    def round_to_bounds(self, parts: Partition, at: Residuals, size: float) -> tuple[Partition, float]:
        """Put plan columns that are heading for a bound on it, and step until the others make up for that.

        An interior point builds a little of every candidate. Rounding alone would leave it short.
        This can fail, so it falls back to `restore` while there is still time for that.
        Returns the partition that has the best columns, and their infeasibility.
        """
        upper, cost = parts.plan_upper, parts.plan_cost
        reduced = at.plan_reduced_cost
        at_upper, price = reduced < 0, np.abs(cost) + np.abs(cost - reduced)
        slack = np.where(at_upper, *parts.plan.slack.T[::-1])
        is_fixed = slack * price < np.abs(reduced) * np.minimum(size, upper / 10)
        is_fixed &= np.abs(reduced) > 1e-4 * price
        nearest = parts.plan.slack.T
        is_touching = nearest.min(axis=0) < 1e-6 * np.minimum(size, upper)
        at_upper = np.where(is_touching, nearest[1] < nearest[0], at_upper)
        is_fixed |= is_touching
        # A yearly amount is worth rounding only if it would show as a missed policy.
        matters = parts.over_plan(~own for own in parts.sections.each(Section.is_yearly)) > 0
        is_fixed &= matters | (cost != 0)  # With no cost to compare it with, a tiny price says nothing.
        matters |= parts.plan_is_penalty & (slack > self.tolerance)
        if self.clock.is_nearly_out or not (is_fixed & matters).any():
            return parts, self.restore(parts)

        smaller = parts.with_fixed(np.where(is_fixed, np.where(at_upper, upper, 0), np.nan))
        dropped = smaller.sections.each(getattr, "dropped_infeasibility")
        rounded = smaller, max(self.restore(smaller, is_optional=True), *dropped)
        smaller.release()
        if rounded[1] > self.tolerance:  # Too much was fixed, or time ran short.
            return min(rounded, (parts, self.restore(parts)), key=lambda found: found[1])
        return rounded

    def restore(self, parts: Partition, is_optional: bool = False) -> float:
        """Take steps that only clear the residuals. The sections keep the columns with the least left."""
        least, history, cuts = np.inf, [np.inf], 0
        options = self.options.barrier
        for step, at in enumerate(self._steps(parts, lambda: "restoring")):
            if at.infeasibility < least or not step:
                parts.sections.each(Section.keep_columns)
                least = at.infeasibility
            is_slow = at.infeasibility > history[-1] / 2
            if least < self.tolerance / 2 or (is_slow and least <= self.tolerance):
                break
            is_held_back = history[-1] * options.held_back_share < at.infeasibility < options.small_residual
            if is_held_back and cuts < options.max_multiplier_cuts:
                parts.scale_multipliers(options.multiplier_cut)
                cuts += 1
            # Each step may clear only a little, and cutting planes would take far longer over the rest.
            patience = options.optional_stall_steps if is_optional else options.stall_steps
            recent = min(options.slow_steps, patience // 2)
            has_stalled = step >= patience and least > 0.7 * min(history[:-recent])
            is_late = step >= options.max_late_steps and not self.clock.overtime_s
            if has_stalled or (self.clock.is_nearly_out if is_optional else is_late):
                break
            history.append(at.infeasibility)
        return least

    def _steps(self, parts: Partition, kind: Callable[[], Kind]) -> Iterator[Residuals]:
        """The point's residuals, and again after each move, until rounding error takes over."""
        at, options = parts.residuals(), self.options
        release_idle_memory()
        taken, lengths = "start", (0.0, 0.0)
        for number in range(options.barrier.max_steps):
            self._log(f"barrier {number} {taken}", at, *lengths)
            yield at
            if not parts.column_count or number + 1 == options.barrier.max_steps:
                return
            try:
                with np.errstate(all="ignore"):
                    lengths = newton_step(parts, at, taken := kind(), options.step)
                    at = parts.residuals()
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
