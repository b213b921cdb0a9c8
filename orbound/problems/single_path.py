"""A path problem solved on its own."""

import math

from orbound.bounds import LowerSet
from orbound.budget import Budget
from orbound.options import PricerChoice
from orbound.pricing.choices import notes_on, standalone_solver
from orbound.pricing.path_problem import PathProblem
from orbound.result import Result, Solution, Status


def solve_path(
    problem: PathProblem, count: int, pricer: str | PricerChoice, budget: Budget
) -> Result:
    """The solutions are the `count` best paths found. A cycle leaves out its first vertex."""
    found = standalone_solver(pricer, problem).solve(problem, math.inf, count, budget)
    inner = slice(1, -1) if problem.source == problem.sink else slice(None)
    solutions = sorted(
        (
            Solution((problem.cost(path),), (tuple(problem.names[v] for v in path[inner]),))
            for path in found.paths
        ),
        key=lambda solution: solution.objectives,
    )
    reason: str | None
    status, reason, bound = Status.STOPPED, budget.stopped_by or "the label limit", found.bound
    if found.proved and solutions:
        status, reason, bound = Status.OPTIMAL, None, solutions[0].objectives[0]
    elif found.proved:
        status, reason = Status.INFEASIBLE, "no path keeps to all the resources"
    lower = LowerSet.staircase([(max(bound, problem.floor()) if not found.proved else bound,)])
    return Result(
        "path",
        status,
        ("cost",),
        lower,
        tuple(solutions),
        reason,
        {"seconds": budget.elapsed()},
        notes_on(problem),
    )
