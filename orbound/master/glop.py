"""Solving and re-solving one LP with GLOP."""

from collections.abc import Sequence

from ortools.linear_solver import pywraplp

from orbound.budget import Budget
from orbound.errors import SolverError

OPTIMAL = pywraplp.Solver.OPTIMAL

_VERDICTS = (OPTIMAL, pywraplp.Solver.INFEASIBLE, pywraplp.Solver.UNBOUNDED)
# Presolve and scaling each throw away the last basis, which is most of what a re-solve has.
_WARM = "use_preprocessing:false use_scaling:false"
_CAREFUL = "use_preprocessing:true use_scaling:true"
_BRIEF_SIZE = 300_000
"""Rows times columns up to which a solve is over too soon to be worth interrupting."""


def solve(
    solver: pywraplp.Solver, budget: Budget, verdicts: Sequence[int] = _VERDICTS
) -> int | None:
    """The status, or None if the budget ran out first.

    GLOP may call an unbounded LP infeasible, so only OPTIMAL can be taken at its word.
    Anything but one of the `verdicts` gets a second, more careful try.
    """
    for parameters in (_WARM, _CAREFUL):
        solver.SetSolverSpecificParametersAsString(parameters)
        if solver.NumConstraints() * solver.NumVariables() <= _BRIEF_SIZE:
            status = solver.Solve()
        else:
            status = budget.run(solver.Solve, solver.InterruptSolve)
        if status in verdicts or (status in _VERDICTS and parameters == _CAREFUL):
            return int(status)
        if budget.spent():
            return None
    raise SolverError(
        f"GLOP could not solve the master (status {status}). Its numbers may span too wide a range."
    )
