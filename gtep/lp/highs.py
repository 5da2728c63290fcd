"""The few things that gtep asks of highspy."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

Status = highspy.HighsModelStatus
STOPPED = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)
INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)


def new_solver(
    cost: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    matrix: sparse.sparray,
    row_lower: np.ndarray,
    row_upper: np.ndarray,
    is_integer: np.ndarray | None = None,
    **options: Any,
) -> Any:
    """A silent HiGHS instance that holds this problem."""
    solver: Any = highspy.Highs()
    set_options(solver, output_flag=False, **options)
    columns = sparse.csc_array(matrix)
    kinds = np.zeros(len(cost)) if is_integer is None else is_integer
    solver.passModel(
        len(cost),
        len(row_lower),
        columns.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        cost,
        lower,
        upper,
        row_lower,
        row_upper,
        columns.indptr.astype(np.int32),
        columns.indices.astype(np.int32),
        columns.data,
        kinds.astype(np.int32),
    )
    return solver


def set_options(solver: Any, /, **options: Any) -> None:
    for name, value in options.items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refused {name}={value!r}")


def run(solver: Any, seconds: float = np.inf) -> Any:
    """Solve for at most this long, and return the model status."""
    # HiGHS measures its limit against the total of all runs of an instance.
    solver.setOptionValue("time_limit", solver.getRunTime() + float(seconds))
    solver.run()
    return solver.getModelStatus()


def has_feasible_point(solver: Any) -> bool:
    return solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
