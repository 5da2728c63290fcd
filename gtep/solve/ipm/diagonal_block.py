"""One diagonal block of the Newton system: a band, and what it adds to the Schur complement.

Ordered by hour, dispatch rows meet only their neighbours, so the work is linear in the number of hours.
"""

import numpy as np
from scipy import sparse

from gtep.lp.sparse import entry_rows, scaled
from gtep.solve.ipm.band import BandCholesky, BandPattern
from gtep.solve.ipm.standard_form import StandardForm

PRIMAL_REG, DUAL_REG = 1e-11, 1e-10
"""Regularisation. The dual one reins in the duals of rows with no interior, such as an empty store's."""


class DiagonalBlock:
    def __init__(self, form: StandardForm, number: int) -> None:
        self.columns = slice(*np.searchsorted(form.column_block, [number, number + 1]))
        self.band = slice(*np.searchsorted(form.band_block, [number, number + 1]))
        self.cost, self.upper = form.cost[self.columns], form.upper[self.columns]
        own, by_plan = form.matrix[self.band, self.columns], form.matrix_by_plan[self.band]
        linking, bounding = form.matrix[form.linking, self.columns], form.upper_by_plan[self.columns]
        touched = np.flatnonzero(np.diff(linking.indptr))
        self.plan = np.union1d(by_plan.indices, bounding.indices)
        self.rows = np.concatenate([np.arange(self.band.start, self.band.stop), form.linking.start + touched])
        self.border = np.concatenate([touched, linking.shape[0] + self.plan])
        """The block's linking rows and plan columns, as positions in the Schur complement"""

        self.size, self.linking_count = own.shape[0], len(touched)
        self.matrix = sparse.vstack([own, linking[touched]], format="csr")
        self.matrix_t = self.matrix.T
        self.upper_by_plan_t = bounding[:, self.plan].T.tocsr()
        self.upper_by_plan = self.upper_by_plan_t.T
        self.pattern = BandPattern(own)
        self.to_border = sparse.hstack([linking[touched].T.tocsr(), bounding[:, self.plan]], format="csr")
        is_plan = self.to_border.indices >= len(touched)
        self.to_border_factor = entry_rows(self.to_border) + is_plan * len(self.cost)
        self.by_plan = sparse.hstack(
            [sparse.csr_array((self.size, len(touched))), by_plan[:, self.plan]], format="csr"
        )


class EliminatedBlock:
    """A block's Newton equations at one iterate, with its dispatch and its band eliminated.

    `curvature` is the barrier's Hessian, multiplier / slack, in two rows: for lower and for upper bounds.
    """

    def __init__(self, block: DiagonalBlock, curvature: np.ndarray) -> None:
        self._block = block
        lower_curvature = curvature[0] + PRIMAL_REG
        factors = np.empty(curvature.shape)
        self._scaling = np.divide(1, lower_curvature + curvature[1], out=factors[0])
        self._upper_share = np.multiply(curvature[1], self._scaling, out=factors[1])
        """The share of a rise in its upper bound that a column takes up"""

        links, count = block.to_border, block.linking_count
        weighted = links.data * factors.ravel()[block.to_border_factor]
        coupling = block.matrix @ sparse.csr_array((weighted, links.indices, links.indptr), shape=links.shape)
        self._border = coupling[: block.size] + block.by_plan
        self._border_t = self._border.T
        self._band = BandCholesky(block.pattern, self._scaling, DUAL_REG)

        linking = coupling[block.size :].tocoo()
        linking.data[linking.row == linking.col] *= 1 + 1e-14
        hessian = (scaled(block.upper_by_plan_t, columns=lower_curvature * self._upper_share) @ links).tocoo()
        across, within = linking.col >= count, hessian.col >= count
        entries = [
            (linking.data, linking.row, linking.col),
            (linking.data[across], linking.col[across], linking.row[across]),
            (-hessian.data[within], count + hessian.row[within], hessian.col[within]),
        ]
        self.schur_entries = [
            (values, block.border[rows], block.border[columns]) for values, rows, columns in entries
        ]
        """What the block adds to the Schur complement, as (values, rows, columns)"""
        if block.size:
            positions = np.repeat(block.border, len(block.border)), np.tile(block.border, len(block.border))
            self.schur_entries.append((-self._band.schur_term(self._border).ravel(), *positions))

    def reduce_rhs(self, row_residual: np.ndarray, dual_rhs: np.ndarray, on_upper: np.ndarray) -> np.ndarray:
        """The block's part of the Schur system's right-hand side. `back_substitute` completes the solve."""
        block, self._dual_rhs = self._block, dual_rhs
        rows = block.matrix @ (self._scaling * dual_rhs)
        self._rhs = row_residual[block.band] + rows[: block.size]
        border = np.concatenate(
            [rows[block.size :], block.upper_by_plan_t @ (self._upper_share * dual_rhs - on_upper)]
        )
        return border - self._border_t @ self._band.solve(self._rhs)

    def back_substitute(self, border: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From the Schur system's solution: the steps in the block's slacks, and in the band's duals."""
        block, own = self._block, border[self._block.border]
        duals = self._band.solve(self._rhs - self._border @ own)
        value = block.matrix_t @ np.concatenate([duals, own[: block.linking_count]])
        upper_step = block.upper_by_plan @ own[block.linking_count :]
        moved = np.empty((2, len(value)))
        np.add(self._scaling * (value - self._dual_rhs), self._upper_share * upper_step, out=moved[0])
        np.subtract(upper_step, moved[0], out=moved[1])
        return moved, duals
