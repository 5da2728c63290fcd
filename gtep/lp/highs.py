"""The few things that gtep asks of highspy."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from gtep.errors import SolveError

Status = highspy.HighsModelStatus
_REFUSED = highspy.HighsStatus.kError
STOPPED = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)
INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)
AT_LOWER, BASIC, AT_UPPER = (
    int(getattr(highspy.HighsBasisStatus, name)) for name in ("kLower", "kBasic", "kUpper")
)
DEVEX = 1
NO_LIMIT = 2**31 - 1
SMALLEST_COEFFICIENT, LARGEST_COEFFICIENT = 1e-12, 1e15
"""HiGHS drops smaller entries whatever it is told, and refuses a matrix with an entry this large."""


class Solver:
    """A silent HiGHS instance, on one thread unless told otherwise. A call that HiGHS refuses raises."""

    def __init__(self, **options: Any) -> None:
        self.unchecked: Any = highspy.Highs()
        set_options(self, **{"output_flag": False, "threads": 1} | options)

    def __getattr__(self, name: str) -> Any:
        member = getattr(self.unchecked, name)

        def checked(*arguments: Any) -> Any:
            answer = member(*arguments)
            if isinstance(answer, highspy.HighsStatus) and answer == _REFUSED:
                raise SolveError(f"HiGHS refused {name}, as it does if a number is far too large.")
            return answer

        return checked if callable(member) else member


def new_solver(
    cost: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    matrix: sparse.sparray,
    row_lower: np.ndarray,
    row_upper: np.ndarray,
    is_integer: np.ndarray | None = None,
    **options: Any,
) -> Solver:
    solver = Solver(**options)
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


def set_options(solver: Solver, /, **options: Any) -> None:
    for name, value in options.items():
        if solver.unchecked.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refused {name}={value!r}")


def run(solver: Solver, seconds: float = np.inf) -> Any:
    """Solve for at most this long, and return the model status."""
    _limit_time(solver, seconds)
    outcome = solver.unchecked.run()
    if outcome == _REFUSED and solver.getModelStatus() == Status.kNotset:
        # Each calling thread has one pool of workers, which an earlier solve may have given another size.
        highspy.Highs.resetGlobalScheduler(True)
        outcome = solver.unchecked.run()
    return Status.kSolveError if outcome == _REFUSED else solver.getModelStatus()


class WarmStart:
    """Starts each LP from the basis of the last one, if their matrices have the same pattern."""

    def __init__(self) -> None:
        self._pattern, self._basis = b"", highspy.HighsBasis()

    def run(self, solver: Solver, matrix: sparse.csr_array | sparse.csc_array) -> Any:
        pattern = str(matrix.shape).encode() + matrix.indptr.tobytes() + matrix.indices.tobytes()
        if pattern == self._pattern and self._basis.valid:
            solver.setBasis(self._basis)
        status = run(solver)
        if has_feasible_point(solver):
            self._pattern, self._basis = pattern, solver.getBasis()
        return status


def presolved(solver: Solver, seconds: float, **options: Any) -> Solver | None:
    """The presolved LP in an instance of its own, unless presolve left all of it or nothing."""
    _limit_time(solver, seconds)
    solver.presolve()
    if solver.getModelPresolveStatus() != highspy.HighsPresolveStatus.kReduced:
        return None
    reduced = Solver(**options | {"presolve": "off"})
    reduced.passModel(solver.getPresolvedLp())
    return reduced


def basis_of(solver: Solver) -> dict[str, np.ndarray]:
    """As arrays for `set_basis`, or empty if there is none."""
    basis = solver.getBasis()
    sides = ("col_status", "row_status") if basis.valid else ()
    return {side: np.array([int(status) for status in getattr(basis, side)], np.int8) for side in sides}


def set_basis(solver: Solver, arrays: dict[str, np.ndarray]) -> None:
    """HiGHS mends a basis that is singular."""
    basis, statuses = highspy.HighsBasis(), [highspy.HighsBasisStatus(code) for code in range(5)]
    for side, codes in arrays.items():
        setattr(basis, side, [statuses[code] for code in codes.tolist()])
    solver.setBasis(basis)


def _limit_time(solver: Solver, seconds: float) -> None:
    # HiGHS measures its limit against the total of all runs of an instance.
    set_options(solver, time_limit=solver.getRunTime() + float(seconds))


def has_feasible_point(solver: Solver) -> bool:
    return solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
