"""Plan columns that a barrier solve leaves out, at their lower bounds, and prices from its duals."""

import numpy as np

from gtep.solve.ipm.iterate import Iterate, Residuals
from gtep.solve.ipm.standard_form import StandardForm
from gtep.solve.options import WorkingSetOptions


class WorkingSet:
    """It is shown each iterate, through `follow` or `widen`. A change ends the solve, and calls for another.

    `is_closed` says that the solve may rightly end at this iterate; one that ends elsewhere has stalled.
    """

    def __init__(
        self, form: StandardForm, is_left_out: np.ndarray, may_narrow: bool, options: WorkingSetOptions
    ) -> None:
        self.whole_point: Iterate | None = None
        """The last iterate that had all columns, from which each later solve starts"""
        self._form, self._may_narrow, self._options = form, may_narrow, options
        self._margin = options.far_from_paying * np.abs(form.cost[form.plan])
        self._earlier_reduced_cost: np.ndarray | None = None
        self._has_changed, self._is_closed, self._tries = False, False, 0
        self._leave_out(is_left_out)

    def forgone(self, duals: np.ndarray) -> float:
        """What the columns that are left out take from the bound that these duals give."""
        upper = self._form.upper[self._form.plan][self.is_left_out]
        return float(-np.minimum(self._price(duals), 0) @ upper)

    def follow(self, point: Iterate, at: Residuals, duals: np.ndarray, is_closed: bool) -> bool:
        """Narrow the set, once, when the reduced costs have settled. True if that changed it."""
        if at.complementarity >= self._options.early * abs(at.objective):
            # It rises again when a scarce hour is first priced, and reduced costs from before mean nothing.
            self._earlier_reduced_cost = None
        self._is_closed, earlier = is_closed, self._earlier_reduced_cost
        threshold = self._options.early if earlier is None else self._options.settled
        if not (self._may_narrow and at.complementarity < threshold * abs(at.objective)):
            return False
        if earlier is None:
            self._earlier_reduced_cost = at.plan_reduced_cost
            return False
        self._has_changed, self._may_narrow = self._narrow(duals, at.plan_reduced_cost, earlier), False
        self.whole_point = point if self._has_changed else None
        return self._has_changed

    def widen(self, duals: np.ndarray, is_closed: bool) -> bool:
        """Put back whatever pays at these duals, or nearly. False if nothing does."""
        before = self.is_left_out.sum()
        self._keep_out_the_expensive(duals)
        self._has_changed, self._is_closed = bool(self.is_left_out.sum() < before), is_closed
        return self._has_changed

    def needs_another_solve(self, has_time: bool) -> bool:
        """Asked as each solve ends."""
        has_changed, self._has_changed = self._has_changed, False
        if self.whole_point is None or not self.is_left_out.any() or not has_time:
            return has_changed
        if not has_changed and self._is_closed:
            return False
        self._tries += 1
        if self._tries > self._options.max_tries or not has_changed:
            self._put_all_back()
        return True

    def _narrow(self, duals: np.ndarray, reduced_cost: np.ndarray, earlier_reduced_cost: np.ndarray) -> bool:
        """Leave out what is far from paying, if that is enough of the plan."""
        linking = self._form.matrix_by_plan[self._form.linking]
        # Under a row that limits the total cost, a column pays nearly all of its cost through that row.
        charged = linking.multiply(-duals[self._form.linking, None]).maximum(0).sum(axis=0)
        self._margin = np.maximum(self._margin, self._options.far_from_paying * charged)
        is_far = reduced_cost > np.maximum(self._margin, self._options.steady * earlier_reduced_cost)
        # A short row may tie a column to others, as from year to year. Alone, it would have no true price.
        has_slack_at_most = np.diff(self._form.matrix.indptr)[self._form.linking] <= 1
        is_short = np.diff(linking.indptr) <= self._options.max_entries_of_tie
        is_far[linking[is_short & (np.diff(linking.indptr) > 1) & has_slack_at_most].indices] = False
        if is_far.mean() > self._options.min_share:
            # A storage unit cannot be priced without its own rows, which would go with it.
            rows = self._form.with_fixed(np.where(is_far, 0, np.nan))[2]
            self._leave_out(is_far)
            self._keep_out_the_expensive(np.bincount(rows, duals[rows], len(duals)))
        if self.is_left_out.mean() <= self._options.min_share:
            self._put_all_back()
        return bool(self.is_left_out.any())

    def _put_all_back(self) -> None:
        self._leave_out(np.zeros(len(self._margin), dtype=bool))

    def _keep_out_the_expensive(self, duals: np.ndarray) -> None:
        is_left_out = self.is_left_out.copy()
        is_left_out[self.is_left_out] = self._price(duals) >= self._margin[self.is_left_out]
        self._leave_out(is_left_out)

    def _leave_out(self, is_left_out: np.ndarray) -> None:
        self.is_left_out = is_left_out
        self._price = self._form.plan_pricing(is_left_out) if is_left_out.any() else lambda _: np.zeros(0)
