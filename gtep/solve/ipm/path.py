"""Follow the central path of one form to a gap, and tidy the point where it ends."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice

import numpy as np

from gtep.solve.data import Clock
from gtep.solve.ipm.barrier import advance
from gtep.solve.ipm.equality_form import EqualityForm
from gtep.solve.ipm.newton import Measures, Parts, Point

_FEASIBLE = 5e-7
_MOST_STEPS, _MOST_PINNED_STEPS, _STALL_STEPS = 500, 25, 25
_FEWEST_COLUMNS_FOR_THREADS = 50_000


@dataclass(frozen=True)
class Path:
    """Steps end at the gap, at a stall, or in the clock's last tenth, which is left for making a plan."""

    clock: Clock
    cores: int

    def follow(
        self, form: EqualityForm, start: Point, gap: float, cutoff: float
    ) -> Iterator[tuple[Point, Measures]]:
        """Each point on the way. It gives up once the bound passes `cutoff`."""
        bound, history, penalties = -np.inf, [], np.flatnonzero(form.is_penalty)
        for point, at in islice(self._steps(form, start), _MOST_STEPS):
            yield point, at
            bound = max(bound, at.bound)
            history.append(at.complementarity)
            # The gap is held to the real costs, which a penalty could otherwise drown.
            real = at.objective - form.cost[penalties] @ point.columns[penalties]
            allowed = gap * max(abs(real), abs(at.objective) / 100, 1e-3)
            is_close = abs(at.objective - bound) <= allowed and at.complementarity <= 10 * allowed
            has_stalled = len(history) > _STALL_STEPS and history[-1] > 0.9 * history[-_STALL_STEPS]
            if is_close or has_stalled or bound > cutoff or at.complementarity < 1e-4 * allowed:
                return

    def tidy(self, form: EqualityForm, point: Point, at: Measures, typical_size: float) -> np.ndarray:
        """Put plan columns that are heading for a limit on it, and step until the others make up for that.

        An interior point builds a sliver of every candidate. Dropping the slivers alone would leave it short.
        """
        reduced, _ = form.priced(point.duals)
        width, cost = form.width[form.plan], form.cost[form.plan]
        at_ceiling, price = reduced < 0, np.abs(cost) + np.abs(cost - reduced)
        distance = np.where(at_ceiling, *point.distance[::-1, form.plan])
        is_pinned = distance * price < np.abs(reduced) * np.minimum(typical_size, width / 10)
        is_pinned &= np.abs(reduced) > 1e-4 * price
        nearest = point.distance[:, form.plan]
        is_touching = nearest.min(axis=0) < 1e-6 * np.minimum(typical_size, width)
        at_ceiling = np.where(is_touching, nearest[1] < nearest[0], at_ceiling)
        is_pinned |= is_touching

        columns = np.zeros(len(form.cost))
        columns[form.plan] = np.where(is_pinned & at_ceiling, width, 0)
        smaller, kept, rows = form.pinned(np.where(is_pinned, columns[form.plan], np.nan))
        # A ceiling that came down with its plan column takes its dispatch along.
        inside, old_room = point.distance[:, kept]
        room = smaller.room(inside)
        squeeze = np.clip((inside + room) / (inside + old_room), 1e-9, 1)
        distances = np.stack([inside * squeeze, np.maximum(room, old_room * squeeze)])
        start = Point(distances, np.ascontiguousarray(point.multiplier[:, kept]), point.duals[rows])

        best, least, previous = point.columns, 100 * max(at.infeasibility, _FEASIBLE), np.inf
        for trial, _ in islice(self._steps(smaller, start, is_restoring=True), _MOST_PINNED_STEPS):
            columns[kept] = trial.columns
            infeasibility = np.abs(form.row_residual(columns)).max(initial=0)
            if infeasibility < least:
                best, least = columns.copy(), infeasibility
            if infeasibility < _FEASIBLE or previous / 2 < infeasibility < 10 * _FEASIBLE:
                break
            previous = infeasibility
        return best

    def _steps(
        self, form: EqualityForm, point: Point, *, is_restoring: bool = False
    ) -> Iterator[tuple[Point, Measures]]:
        """The point and its successors, until time is short or rounding error takes over."""
        with ThreadPoolExecutor(self.cores) as pool:
            parts = Parts(
                form, pool if self.cores > 1 and len(form.cost) >= _FEWEST_COLUMNS_FOR_THREADS else None
            )
            at = parts.measure(point)
            while True:
                is_last = self.clock.is_nearly_out or not len(form.cost)
                yield point, at
                if is_last:
                    return
                try:
                    with np.errstate(all="ignore"):
                        point = advance(parts, point, at, is_restoring)
                        at = parts.measure(point)
                except np.linalg.LinAlgError:
                    return
                if not np.isfinite(at.objective + at.bound + at.complementarity):
                    return
