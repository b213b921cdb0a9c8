"""`solve`: from a problem to a result."""

import logging
import sys

from orbound import arrays
from orbound.bounds import LowerSet, UpperSet
from orbound.budget import Budget
from orbound.errors import InputError
from orbound.options import Options, PricerChoice
from orbound.pricing.path_problem import PathProblem
from orbound.problem import Problem
from orbound.problems.single_path import solve_path
from orbound.result import Result, Solution, Status
from orbound.search.levels import LevelSearch
from orbound.search.run import Callback, Run


def solve(
    problem: Problem | PathProblem,
    *,
    time_limit: float | None = None,
    pricer: str | PricerChoice = "auto",
    plain_lp: bool = False,
    lower_only: bool = False,
    stabilization: str | None = None,
    delete_columns: bool = True,
    paths: int = 1,
    callback: Callback | None = None,
) -> Result:
    """Encloses the problem's Pareto front, or its optimum, between a lower set and real solutions.

    A time limit, the callback or Ctrl-C ends the search early with the status `stopped`. Both sets
    are valid then too.

    Args:
        problem: What to solve.
        time_limit: In seconds.
        pricer: "labeling", "cp-sat", or "auto": labeling, with CP-SAT where labeling gives up.
            A `Labeling` chooses a variant of labeling.
        plain_lp: Bound by the LP relaxation as it stands, with nothing that strengthens it.
        lower_only: Look for no solutions.
        stabilization: Of the duals: "none", "smoothing", "boxstep" or "du-merle". By default,
            what measures fastest on this kind of problem.
        delete_columns: Keep the master small by moving idle columns back to the pool.
        paths: For a `PathProblem`, how many of the best paths found to return.
        callback: Gets a `Progress` after each iteration, and stops the search by returning True.
    """
    if not isinstance(problem, Problem | PathProblem):
        raise InputError(f"solve takes a problem, such as orbound.read returns, not {problem!r}")
    budget = Budget() if time_limit is None else Budget(arrays.amount("time_limit", time_limit))
    run = Run(
        Options(pricer, plain_lp, lower_only, stabilization, delete_columns), budget, callback
    )

    count = int(min(arrays.whole_limit("paths", paths), sys.maxsize))
    if count > 1 and not isinstance(problem, PathProblem):
        raise InputError("paths applies only to a path problem")
    with budget.catching_ctrl_c():
        if isinstance(problem, PathProblem):
            return solve_path(problem, count, pricer, budget)
        return _search(problem, run)


def _search(problem: Problem, run: Run) -> Result:
    lower, solutions, finished = LowerSet(), list[Solution](), True
    for note in problem.notes:
        logging.getLogger("orbound").warning(note)
    reason = problem.obstacle()
    if reason is None:
        search = LevelSearch(problem, run)
        search.search()
        lower, solutions, finished = search.lower_set(), search.solutions(), search.finished

    sign = -1 if problem.maximizes else 1
    upper = UpperSet((sign * x, *rest) for x, *rest in (each.objectives for each in solutions))
    if not lower.points:
        status, reason = Status.INFEASIBLE, reason or "no solution meets all the constraints"
    elif not lower.open_regions(upper):
        status = Status.OPTIMAL
    elif finished:
        status = Status.BOUNDED
    else:
        status, reason = Status.STOPPED, run.stopped_by or "a pricer without a proof"
    if problem.maximizes and lower.points:
        lower = LowerSet(((0.0 - lower.at(), 0.0),), objectives=1)
    return Result(
        problem.kind,
        status,
        problem.objectives,
        lower,
        tuple(solutions),
        reason,
        run.statistics(),
        problem.notes,
        problem.maximizes,
    )
