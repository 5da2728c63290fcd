"""One form's share of a barrier step: its dispatch and its rows. Forms meet only in their plan columns.

A section may be on disk or on another rank, so each method is one visit, and takes and gives little.
Its border is its linking rows, then its plan columns.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from gtep.on_disk import Deferred
from gtep.solve.ipm.diagonal_block import DiagonalBlock
from gtep.solve.ipm.iterate import Iterate, Pairs, narrowed
from gtep.solve.ipm.ordering import Orders
from gtep.solve.ipm.price_watch import Moves, price_moves
from gtep.solve.ipm.standard_form import StandardForm
from gtep.solve.options import Options
from gtep.solve.runtime.threads import thread_pool

T = TypeVar("T")
Put = Callable[[StandardForm], Deferred[StandardForm]]
"""Puts away a form, which the steps do not read."""
_SUMMING_ERROR = 1e-12
"""Of a linking row's total. It may add up every hour of a year, and no step can clear what that rounds."""


class Outline(NamedTuple):
    """What the whole needs to know of a section."""

    plan: np.ndarray
    cost: np.ndarray
    """What it adds to the cost of those plan columns"""
    upper: np.ndarray
    is_penalty: np.ndarray
    linking_by_plan: sparse.csr_array
    borders: list[np.ndarray]
    """Of its diagonal blocks"""
    dispatch_count: int
    flops: float


class Measure(NamedTuple):
    sums: np.ndarray
    """Its terms of the objective, penalties, bound, complementarity, dual error and primal error"""
    infeasibility: float
    plan_residual: np.ndarray
    plan_reduced_cost: np.ndarray


class Substituted(NamedTuple):
    missed: float
    """The most by which the direction misses a row. NaN if rounding error has taken over"""
    ratios: list[tuple[tuple[float, float], np.ndarray]]


class Section:
    point: Iterate
    """Its plan columns are copies of the whole's"""

    def __init__(self, form: StandardForm, plan: np.ndarray, put: Put, cores: int, options: Options) -> None:
        """`plan` has the whole's number for each of its plan columns."""
        self.form, self.plan, self._put, self._options = put(form), plan, put, options
        self._cores = cores if len(form.cost) >= options.barrier.min_columns_for_threads else 1
        self._plan_columns, self._linking = form.plan, form.linking
        self._whole: tuple[np.ndarray, np.ndarray] | None = None
        """Which columns are left of the form that it was narrowed from, and the plan that was fixed"""
        self.dropped_infeasibility = 0.0
        """Of the rows that narrowing has left with no column"""
        self._earlier_duals = self.best_duals = self._best_columns = np.zeros(0)
        self._pool: ThreadPoolExecutor | None = None
        self._work: _Workspace | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_pool": None}

    def analyse(self) -> Outline:
        """Make ready for steps."""
        form, orders = self.form(), Orders()
        numbers = np.unique(form.column_block)
        # The others get copies of the first block's orders, so that none depends on which thread is quicker.
        blocks = [DiagonalBlock(form, number, orders) for number in numbers[:1]]
        blocks += self._each(lambda number: DiagonalBlock(form, number, dict(orders)), numbers[1:])
        self._work = _Workspace(form, blocks)
        return Outline(
            self.plan,
            form.cost[form.plan].copy(),
            form.upper[form.plan].copy(),
            form.is_penalty[form.plan].copy(),
            form.matrix_by_plan[form.linking],
            [block.border for block in blocks if not block.is_diagonal],
            form.plan.start,
            sum(block.fronts.flops for block in blocks),
        )

    def release(self) -> None:
        """Free all that `analyse` made."""
        self._work = None

    def start_at(self, point: Iterate) -> None:
        self.point = point

    def plan_point(self) -> Iterate:
        return self.point.of(self._plan_columns)

    def is_yearly(self) -> np.ndarray:
        return self.form().is_yearly()[self._plan_columns]

    def measure(self) -> Measure:
        point, work = self.point, self._ready

        def of_block(block: DiagonalBlock) -> tuple[np.ndarray, ...]:
            own = (part[block.columns] for part in (point.slack, point.multiplier, work.column_residual))
            return block.measure(point.duals, *own)

        work.row_residual[:] = work.rhs - work.by_plan @ point.columns[self._plan_columns]
        rounding = _SUMMING_ERROR * np.abs(work.row_residual[self._linking])
        reduced, totals = -(point.duals @ work.by_plan), np.zeros(4)
        residual = reduced.copy()
        for block, (used, pressed, rents, sums) in zip(
            work.blocks, self._each(of_block, work.blocks), strict=True
        ):
            work.row_residual[block.rows] -= used
            residual[block.plan] -= pressed
            reduced[block.plan] += rents
            totals += sums
        cost, worth, complementarity, dual_error = totals
        worth += point.duals @ work.rhs - np.finfo(float).eps * (np.abs(point.duals) @ work.row_size)
        penalties = work.penalty_cost @ point.columns[work.penalties]
        errors = complementarity, dual_error, point.duals @ work.row_residual
        sums = np.array([work.offset + cost, penalties, work.offset + worth, *errors])
        missed = np.abs(work.row_residual)
        missed[self._linking] -= rounding
        return Measure(sums, float(missed.max(initial=0)), residual, reduced)

    def predict(self, is_restoring: bool) -> tuple[list[np.ndarray], np.ndarray, float, np.ndarray]:
        """Factorise. Returns its terms of the Schur complement and diagonal, its weight, and its rhs."""
        point, work = self.point, self._ready
        terms = self._each(
            lambda block: block.factorise(point.slack[block.columns], point.multiplier[block.columns]),
            work.blocks,
        )
        diagonal = np.zeros(len(work.rhs[self._linking]) + len(self.plan))
        for block, term in zip(work.blocks, terms, strict=True):
            if block.is_diagonal:
                diagonal[block.border] += term
        weight = sum(self._over_pairs(Pairs.aim, is_restoring))
        work.clears_duals = not is_restoring
        return [term for term in terms if term.ndim == 2], diagonal, weight, self._reduce_rhs(False)

    def correct(self, target: float) -> np.ndarray:
        self._over_pairs(Pairs.correct, target)
        return self._reduce_rhs(False)

    def refine(self) -> np.ndarray:
        return self._reduce_rhs(True)

    def substitute(self, border: np.ndarray, is_refining: bool) -> Substituted:
        """Complete the direction from the Schur system's solution, or add to it."""
        work, (rows, residual, centring) = self._ready, self._right_side(is_refining)
        duals = np.empty(len(rows))
        duals[self._linking], plan = np.split(border, [len(rows[self._linking])])
        step = work.direction[1]
        used = self._each(
            lambda block: block.back_substitute(border, residual, centring, step, is_refining, duals),
            work.blocks,
        )
        work.missed[:] = rows - work.by_plan @ plan
        for block, activity in zip(work.blocks, used, strict=True):
            work.missed[block.rows] -= activity
        work.dual_step[:] = work.dual_step + duals if is_refining else duals
        is_finite = np.isfinite(work.dual_step.sum() + work.missed.sum())
        missed = float(np.abs(work.missed).max(initial=0)) if is_finite else np.nan
        return Substituted(missed, self._over_pairs(Pairs.ratio_test))

    def product_after(self, primal: float, dual: float) -> float:
        return sum(self._over_pairs(Pairs.product_after, primal, dual))

    def advance(self, plan: Iterate, projection: np.ndarray, primal: float, dual: float | None) -> None:
        """`plan` has moved already, and ended `projection` beyond its step."""
        point, work = self.point, self._ready
        for name in ("slack", "multiplier", "weight"):
            getattr(point, name)[self._plan_columns] = getattr(plan, name)
        self._each(
            lambda block: self._pairs(block).advance(block.upper_rise(projection), primal, dual), work.blocks
        )
        point.duals[:] += (dual or 0) * work.dual_step

    def scale_multipliers(self, factor: float) -> None:
        self.point.multiplier[:] *= factor

    def price_moves(self) -> Moves | None:
        """Since this was last asked."""
        earlier, self._earlier_duals = self._earlier_duals, self.point.duals.astype(np.float32)
        if len(earlier) != len(self._earlier_duals):
            return None
        return price_moves(self._earlier_duals, earlier, self._linking, self._options.prices)

    def keep_duals(self) -> None:
        self.best_duals = self.point.duals.copy()

    def keep_columns(self) -> None:
        self._best_columns = self.point.columns.copy()

    def best_columns(self) -> np.ndarray:
        """Those that were kept, in the form that it was narrowed from if it was."""
        if self._whole is None:
            return self._best_columns
        kept, fixed = self._whole
        columns = np.zeros(len(kept))
        columns[len(kept) - len(fixed) :] = np.nan_to_num(fixed)
        columns[kept] = self._best_columns
        return columns

    def with_fixed(self, plan: np.ndarray) -> "Section":
        """At the same point, with those of the whole's plan columns fixed that are not NaN."""
        fixed, number = plan[self.plan], np.cumsum(np.isnan(plan)) - 1
        form, kept, rows = (whole := self.form()).with_fixed(fixed)
        smaller = Section(form, number[self.plan[np.isnan(fixed)]], self._put, self._cores, self._options)
        smaller.point, smaller._whole = narrowed(self.point, form, kept, rows), (kept, fixed)
        missed = np.delete(whole.rhs - whole.matrix_by_plan @ np.nan_to_num(fixed), rows)
        smaller.dropped_infeasibility = float(np.abs(missed).max(initial=0))
        return smaller

    @property
    def _ready(self) -> "_Workspace":
        assert self._work, "`analyse` comes first"
        return self._work

    def _right_side(self, is_refining: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The residuals of the rows and of the columns, and the centring terms."""
        work = self._ready
        if is_refining:
            return work.missed, np.zeros(len(work.column_residual)), np.zeros(work.direction[0].shape)
        residual = work.column_residual if work.clears_duals else np.zeros(len(work.column_residual))
        return work.row_residual, residual, work.direction[0]

    def _reduce_rhs(self, is_refining: bool) -> np.ndarray:
        blocks, sides = self._ready.blocks, self._right_side(is_refining)
        rhs = np.pad(sides[0][self._linking], (0, len(self.plan)))
        for block, added in zip(blocks, self._each(lambda own: own.reduce_rhs(*sides), blocks), strict=True):
            rhs[block.border] += added
        return rhs

    def _pairs(self, block: DiagonalBlock) -> Pairs:
        return Pairs.of(self.point, self._ready.direction, block.columns)

    def _over_pairs(self, method: Callable[..., T], *arguments: Any) -> list[T]:
        return self._each(lambda block: method(self._pairs(block), *arguments), self._ready.blocks)

    def _each(self, function: Callable[[Any], T], arguments: Iterable[Any]) -> list[T]:
        def quietly(value: Any) -> T:
            with np.errstate(all="ignore"):  # A breakdown is caught by its result.
                return function(value)

        if self._cores > 1 and self._pool is None:
            self._pool = thread_pool(self._cores)
        return list((self._pool.map if self._pool else map)(quietly, arguments))


class _Workspace:
    """All that steps read, so that the form can stay out of memory. Its arrays are changed in place."""

    def __init__(self, form: StandardForm, blocks: list[DiagonalBlock]) -> None:
        self.blocks, self.offset, self.clears_duals = blocks, form.offset, True
        self.rhs, self.by_plan, self.row_size = form.rhs.copy(), form.matrix_by_plan.copy(), form.row_size()
        self.penalties = np.flatnonzero(form.is_penalty[form.dispatch]).astype(np.int32)
        self.penalty_cost = form.cost[self.penalties]
        self.direction = np.empty((2, form.plan.start, 2))
        """Room for each pair's centring term and its slack's step"""
        self.column_residual = np.empty(form.plan.start)
        self.row_residual, self.missed, self.dual_step = (np.empty(len(form.rhs)) for _ in range(3))
