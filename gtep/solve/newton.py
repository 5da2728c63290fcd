"""The Newton system of the barrier problem."""

from concurrent.futures import Executor

import numpy as np
from scipy import sparse

from gtep.solve.bordered_band import BorderedBand
from gtep.solve.equality_form import EqualityForm
from gtep.solve.two_stage import scaled

_REGULARISATION = 1e-11
_ROW_REGULARISATION = 1e-10
"""Holds back the duals of rows that leave no interior, such as a store anchored at empty."""


class NewtonSystem:
    """The step equations at one iterate, with dispatch eliminated and the rest factorised.

    `floor_stiffness` and `ceiling_stiffness` are each limit's multiplier over the distance to that limit.
    """

    def __init__(
        self, form: EqualityForm, floor_stiffness: np.ndarray, ceiling_stiffness: np.ndarray, pool: Executor
    ) -> None:
        self._form = form
        dispatch, plan, band = form.dispatch, form.plan, form.band_rows
        stiffness = floor_stiffness + ceiling_stiffness + _REGULARISATION
        self._give = 1 / stiffness[dispatch]
        self._follow = ceiling_stiffness[dispatch] * self._give
        """The share of a rise in its ceiling that a dispatch column takes up"""

        normal = scaled(form.matrix, columns=self._give) @ form.transpose
        diagonal = normal.diagonal()
        diagonal[:band] = 0
        normal += sparse.diags_array(1e-14 * diagonal + _ROW_REGULARISATION)
        followed = scaled(form.width_by_plan, rows=self._follow)
        coupling = form.matrix_by_plan + form.matrix @ followed
        resisted = scaled(form.width_transpose, columns=floor_stiffness[dispatch] + _REGULARISATION)
        plan_block = resisted @ followed + sparse.diags_array(stiffness[plan])

        distant = normal[band:, band:]
        self._factors = BorderedBand(
            normal[:band, :band],
            sparse.hstack([normal[:band, band:], coupling[:band]], format="csr"),
            sparse.block_array([[distant, coupling[band:]], [coupling[band:].T, -plan_block]], format="csr"),
            pool,
        )

    def solve(
        self, row_residual: np.ndarray, column_residual: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the steps in the columns, in the room under their ceilings, and in the row duals."""
        form, rows = self._form, len(row_residual)
        pull = column_residual[form.dispatch]
        right = np.concatenate(
            [
                row_residual + form.matrix @ (self._give * pull),
                column_residual[form.plan] + form.width_transpose @ (self._follow * pull),
            ]
        )
        answer = self._factors.solve(right)
        duals, plan = answer[:rows], answer[rows:]
        widening = form.width_transpose.T @ plan
        columns = np.concatenate([self._give * (duals @ form.matrix - pull) + self._follow * widening, plan])
        room = -columns
        room[form.dispatch] += widening
        return columns, room, duals
