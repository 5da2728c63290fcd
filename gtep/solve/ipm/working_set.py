"""Plan columns that a barrier solve leaves out, at their lower bounds, and prices from its duals."""

import numpy as np

from gtep.solve.ipm.standard_form import StandardForm

_FAR_FROM_PAYING = 0.1
"""A column's reduced cost over its cost. Those that are nearer go back in with any that would pay."""
_STEADY = 0.8
"""As complementarity falls, an unbuilt column keeps its reduced cost, while a built one loses it."""
_MOST_ENTRIES_OF_TIE = 3


class WorkingSet:
    def __init__(self, form: StandardForm, is_left_out: np.ndarray) -> None:
        self._form = form
        self._margin = _FAR_FROM_PAYING * np.abs(form.cost[form.plan])
        self._leave_out(is_left_out)

    def forgone(self, duals: np.ndarray) -> float:
        """What the columns that are left out take from the bound that these duals give."""
        upper = self._form.upper[self._form.plan][self.is_left_out]
        return float(-np.minimum(self._price(duals), 0) @ upper)

    def widen(self, duals: np.ndarray) -> bool:
        """Put back whatever pays at these duals, or nearly. False if nothing does."""
        before = self.is_left_out.sum()
        self._keep_out_the_dear(duals)
        return bool(self.is_left_out.sum() < before)

    def narrow(self, duals: np.ndarray, reduced_cost: np.ndarray, earlier_reduced_cost: np.ndarray) -> bool:
        """Leave out what is far from paying, if that is most of the plan."""
        is_far = reduced_cost > np.maximum(self._margin, _STEADY * earlier_reduced_cost)
        # A short row may tie a column to others, as from year to year. Alone, it would have no true price.
        linking = self._form.matrix_by_plan[self._form.linking]
        has_slack_at_most = np.diff(self._form.matrix.indptr)[self._form.linking] <= 1
        is_short = np.diff(linking.indptr) <= _MOST_ENTRIES_OF_TIE
        is_far[linking[is_short & (np.diff(linking.indptr) > 1) & has_slack_at_most].indices] = False
        if is_far.mean() > 0.5:
            # A store cannot be priced without its own rows, which would go with it.
            rows = self._form.with_fixed(np.where(is_far, 0, np.nan))[2]
            self._leave_out(is_far)
            self._keep_out_the_dear(np.bincount(rows, duals[rows], len(duals)))
        if self.is_left_out.mean() <= 0.5:
            self.put_all_back()
        return bool(self.is_left_out.any())

    def put_all_back(self) -> None:
        self._leave_out(np.zeros(len(self._margin), dtype=bool))

    def _keep_out_the_dear(self, duals: np.ndarray) -> None:
        is_left_out = self.is_left_out.copy()
        is_left_out[self.is_left_out] = self._price(duals) >= self._margin[self.is_left_out]
        self._leave_out(is_left_out)

    def _leave_out(self, is_left_out: np.ndarray) -> None:
        self.is_left_out = is_left_out
        self._price = self._form.plan_pricing(is_left_out) if is_left_out.any() else lambda _: np.zeros(0)
