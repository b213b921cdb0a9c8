"""A path problem solved on its own."""

import math

import numpy as np

from orbound.bounds import LowerSet
from orbound.core.options import PricerChoice
from orbound.core.result import Result, Solution, Status
from orbound.pricing.paths.best_paths import best_paths
from orbound.pricing.paths.choices import notes_on, standalone_solver
from orbound.pricing.paths.magnitudes import are_whole, most_on_a_path, typical
from orbound.pricing.paths.problem import PathProblem
from orbound.support import tolerances
from orbound.support.budget import Budget

_CANCELLATION = (
    "Huge costs and gains may cancel on one path. Floats then lose its other terms, so a gap "
    "remains. Write a missing arc as inf."
)


def solve_path(
    problem: PathProblem, count: int, pricer: str | PricerChoice, budget: Budget
) -> Result:
    """The solutions are the `count` best paths. A cycle leaves out its first vertex."""
    found, complete = best_paths(standalone_solver(pricer, problem), problem, count, budget)
    inner = slice(1, -1) if problem.source == problem.sink else slice(None)
    solutions = tuple(
        Solution((cost,), (tuple(problem.names[vertex] for vertex in path[inner]),))
        for path, cost in zip(found.paths, found.costs, strict=True)
    )
    cause = budget.stopped_by or found.obstacle or "a solver without a proof"
    error = _cancellation_error(problem, found.costs[0]) if solutions else 0.0
    notes = [*notes_on(problem), *([_CANCELLATION] if error else [])]
    if count > 1 and solutions and not complete:
        notes.append(
            f"These are the best paths found, not proven to be the {count} best ({cause})."
        )

    reason: str | None
    if not found.proved:
        status, reason, bound = Status.STOPPED, cause, max(found.bound - error, problem.floor())
    elif solutions:
        status, reason, bound = Status.BOUNDED if error else Status.OPTIMAL, None, found.costs[0]
        bound -= error
    else:
        status, reason, bound = Status.INFEASIBLE, _why_no_path(problem), math.inf
    statistics = {"seconds": budget.elapsed()}
    lower = LowerSet.staircase([(bound,)])
    return Result("path", status, ("cost",), lower, solutions, reason, statistics, tuple(notes))


def _why_no_path(problem: PathProblem) -> str:
    if problem.constraints:
        return "no path keeps to all the resources and side constraints"
    if problem.resources:
        return "no path keeps to all the resources"
    return "no path leads from the source to the sink"


def _cancellation_error(problem: PathProblem, best: float) -> float:
    """By how much rounding could overstate a path that beats `best`; 0 if that is negligible."""
    rivals = problem.between(-math.inf, best)
    costs = rivals.usable_costs()
    cancelled = min(-rivals.floor(), most_on_a_path(costs, np.isfinite(costs)))
    if 2 * cancelled < tolerances.WHOLE and are_whole(costs) and are_whole(rivals.prizes):
        return 0.0
    error = 2 * problem.size * tolerances.ROUNDING * cancelled
    scale = abs(best) + problem.size * typical(costs)
    return error if error > tolerances.OBJECTIVE * scale else 0.0
