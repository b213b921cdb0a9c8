"""`solve`: from a problem to a result."""

from orbound import arrays
from orbound.bounds import LowerSet, UpperSet
from orbound.budget import Budget
from orbound.errors import InputError
from orbound.options import Options
from orbound.problem import Problem
from orbound.result import Result, Solution, Status
from orbound.search.levels import LevelSearch
from orbound.search.run import Callback, Run


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    pricer: str = "auto",
    plain_lp: bool = False,
    lower_only: bool = False,
    callback: Callback | None = None,
) -> Result:
    """Encloses the problem's Pareto front, or its optimum, between a lower set and real solutions.

    A time limit, the callback or Ctrl-C ends the search early with the status `stopped`. Both sets
    are valid then too.

    Args:
        problem: What to solve.
        time_limit: In seconds.
        pricer: "labeling", "cp-sat", or "auto": labeling, with CP-SAT where labeling gives up.
        plain_lp: Bound by the LP relaxation as it stands, with nothing that strengthens it.
        lower_only: Look for no solutions.
        callback: Gets a `Progress` after each iteration, and stops the search by returning True.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve takes a problem, such as orbound.read returns, not {problem!r}")
    budget = Budget() if time_limit is None else Budget(arrays.amount("time_limit", time_limit))
    run = Run(Options(pricer=pricer, plain_lp=plain_lp, lower_only=lower_only), budget, callback)

    lower, solutions, finished = LowerSet(), list[Solution](), True
    with budget.catching_ctrl_c():
        reason = problem.obstacle()
        if reason is None:
            search = LevelSearch(problem, run)
            search.search()
            lower, solutions, finished = search.lower_set(), search.solutions(), search.finished

    if not lower.points:
        status, reason = Status.INFEASIBLE, reason or "no solution meets all the constraints"
    elif not lower.open_regions(UpperSet(solution.objectives for solution in solutions)):
        status = Status.OPTIMAL
    elif finished:
        status = Status.BOUNDED
    else:
        status, reason = Status.STOPPED, budget.stopped_by or "a pricer without a proof"
    return Result(
        problem.kind, status, problem.objectives, lower, tuple(solutions), reason, run.statistics()
    )
