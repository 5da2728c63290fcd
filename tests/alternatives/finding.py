"""Find alternatives in this process, and the same extremes from the plainest statement of them."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from gtep.alternatives.capacity import mw_by_column
from gtep.alternatives.find import find_alternative
from gtep.alternatives.request import Alternative
from gtep.results.horizon.collect_horizon import collect_horizon
from gtep.solve.integer_prices import recover_prices
from gtep.solve.optimise import solve
from gtep.solve.resources import Resources


class Solved:
    """A model's optimum, from which its alternatives start."""

    def __init__(self, model):
        self.settings = model.settings
        self.horizon, self.periods, self.program = map(model._make, ("horizon", "periods", "program"))
        self.solution = recover_prices(self.program, solve(self.program, self.settings), self.settings)
        self.stated = self.horizon, self.periods, self.settings, self.program, self.solution
        self.optimum = collect_horizon(*self.stated)

    def find(self, extreme, types, slack=0.02, resources=None):
        wanted = Alternative(extreme, types.split("+"), slack)
        return find_alternative(*self.stated, self.optimum, wanted, resources or Resources())

    def proven(self, extreme, types, slack=0.02):
        """The results, which must be optimal, audited, priced and within the slack."""
        results = self.find(extreme, types, slack)
        summary, found = results.summary, results.summary["alternative"]
        assert (summary["status"], summary["audit"]["passed"], summary["has_prices"]) == (
            "optimal",
            True,
            True,
        )
        assert summary["avoidable_cost"] <= found["cost_limit"] + 1e-6 * abs(found["cost_limit"])
        return results

    def mw(self, extreme, types, slack=0.02):
        return self.proven(extreme, types, slack).summary["alternative"]["mw"]

    def plain_extreme_mw(self, extreme, types, most_usd):
        """From SciPy, with the MW as the objective and the whole cost as a row."""
        program, sign = self.program, 1 if extreme == "least" else -1
        rows = [
            LinearConstraint(program.matrix, program.row_lower, program.row_upper),
            LinearConstraint(sparse.csr_array(program.cost[None] / 1e3), -np.inf, most_usd / 1e3),
        ]
        found = milp(
            sign * mw_by_column(self.horizon, types.split("+"), program),
            constraints=rows,
            bounds=Bounds(program.lower, program.upper),
            integrality=program.is_integer,
            options={"mip_rel_gap": 1e-7},
        )
        assert found.success, found.message
        return sign * found.fun
