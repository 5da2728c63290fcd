"""One piece of time's part in the Newton system: a band, and what it adds to the border that all share.

Ordered by hour, dispatch rows meet only their neighbours, so the work is linear in the number of hours.
"""

import numpy as np
from scipy import sparse

from gtep.lp.sparse import entry_rows, scaled
from gtep.solve.ipm.band import BandFactor, BandPattern
from gtep.solve.ipm.equality_form import EqualityForm

COLUMN_SHIFT, ROW_SHIFT = 1e-11, 1e-10
"""Regularisation. The second reins in the duals of rows with no interior, such as an empty store's."""


class Piece:
    def __init__(self, form: EqualityForm, number: int) -> None:
        self.columns = slice(*np.searchsorted(form.column_piece, [number, number + 1]))
        self.band = slice(*np.searchsorted(form.band_piece, [number, number + 1]))
        self.cost, self.width = form.cost[self.columns], form.width[self.columns]
        own, by_plan = form.matrix[self.band, self.columns], form.matrix_by_plan[self.band]
        distant, widens = form.matrix[form.distant, self.columns], form.width_by_plan[self.columns]
        touched = np.flatnonzero(np.diff(distant.indptr))
        self.plan = np.union1d(by_plan.indices, widens.indices)
        self.rows = np.concatenate([np.arange(self.band.start, self.band.stop), form.distant.start + touched])
        self.border = np.concatenate([touched, distant.shape[0] + self.plan])
        """The piece's distant rows and plan columns, as positions in the shared border"""

        self.size, self.distant_count = own.shape[0], len(touched)
        self.matrix = sparse.vstack([own, distant[touched]], format="csr")
        self.matrix_transpose = self.matrix.T
        self.widening_transpose = widens[:, self.plan].T.tocsr()
        self.widening = self.widening_transpose.T
        self.pattern = BandPattern(own)
        self.to_border = sparse.hstack([distant[touched].T.tocsr(), widens[:, self.plan]], format="csr")
        is_plan = self.to_border.indices >= len(touched)
        self.to_border_factor = entry_rows(self.to_border) + is_plan * len(self.cost)
        self.by_plan = sparse.hstack(
            [sparse.csr_array((self.size, len(touched))), by_plan[:, self.plan]], format="csr"
        )


class PieceSystem:
    """A piece's step equations at one iterate, with its dispatch and its band eliminated.

    `stiffness` has two rows, for floors and ceilings: each limit's multiplier over its distance.
    """

    def __init__(self, piece: Piece, stiffness: np.ndarray) -> None:
        self._piece = piece
        resistance = stiffness[0] + COLUMN_SHIFT
        factors = np.empty(stiffness.shape)
        self._give = np.divide(1, resistance + stiffness[1], out=factors[0])
        self._follow = np.multiply(stiffness[1], self._give, out=factors[1])
        """The share of a rise in its ceiling that a column takes up"""

        links, count = piece.to_border, piece.distant_count
        weighted = links.data * factors.ravel()[piece.to_border_factor]
        coupling = piece.matrix @ sparse.csr_array((weighted, links.indices, links.indptr), shape=links.shape)
        self._border = coupling[: piece.size] + piece.by_plan
        self._border_transpose = self._border.T
        self._band = BandFactor(piece.pattern, self._give, ROW_SHIFT)

        distant = coupling[piece.size :].tocoo()
        distant.data[distant.row == distant.col] *= 1 + 1e-14
        resisted = (scaled(piece.widening_transpose, columns=resistance * self._follow) @ links).tocoo()
        across, within = distant.col >= count, resisted.col >= count
        entries = [
            (distant.data, distant.row, distant.col),
            (distant.data[across], distant.col[across], distant.row[across]),
            (-resisted.data[within], count + resisted.row[within], resisted.col[within]),
        ]
        self.corner = [
            (values, piece.border[rows], piece.border[columns]) for values, rows, columns in entries
        ]
        """What the piece adds to the border's own matrix, as (values, rows, columns)"""
        if piece.size:
            positions = np.repeat(piece.border, len(piece.border)), np.tile(piece.border, len(piece.border))
            self.corner.append((-self._band.quadratic_form(self._border).ravel(), *positions))

    def condense(self, row_residual: np.ndarray, pull: np.ndarray, on_ceiling: np.ndarray) -> np.ndarray:
        """The piece's part of the border's right-hand side. `expand` completes the solve."""
        piece, self._pull = self._piece, pull
        rows = piece.matrix @ (self._give * pull)
        self._right = row_residual[piece.band] + rows[: piece.size]
        border = np.concatenate(
            [rows[piece.size :], piece.widening_transpose @ (self._follow * pull - on_ceiling)]
        )
        return border - self._border_transpose @ self._band.solve(self._right)

    def expand(self, border: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From the border's answer: the steps in the distances to the limits, and in the band's duals."""
        piece, own = self._piece, border[self._piece.border]
        duals = self._band.solve(self._right - self._border @ own)
        value = piece.matrix_transpose @ np.concatenate([duals, own[: piece.distant_count]])
        widening = piece.widening @ own[piece.distant_count :]
        moved = np.empty((2, len(value)))
        np.add(self._give * (value - self._pull), self._follow * widening, out=moved[0])
        np.subtract(widening, moved[0], out=moved[1])
        return moved, duals
