"""`routing_bound`: how far from optimal a solution of OR-Tools' routing library is."""

import math
from dataclasses import replace
from typing import Any

from orbound.bounds import LowerSet
from orbound.core.result import Result, Solution, Status
from orbound.problems.routing.ortools_model.relaxation import relaxation_of
from orbound.problems.routing.ortools_model.solution import accepted_solution
from orbound.solver.solve import solve
from orbound.support.errors import SolverError

_ROUNDING = 1e-12
"""A bound is a sum of floats, which may be this fraction of itself too high."""


def routing_bound(model: Any, manager: Any, solution: Any, **options: Any) -> Result:
    """A lower bound on the objective of a `RoutingModel`, and the gap of your solution.

    It reads the arc costs, the fixed cost, the fleet size, forbidden arcs, nodes that are switched
    off, and each dimension's transits and ranges. Whatever else the model asks or charges only
    makes the bound weaker. The result's notes name each such part that pywrapcp exposes.

    Args:
        model: A `pywrapcp.RoutingModel` whose search has ended.
        manager: Its `RoutingIndexManager`.
        solution: The assignment that the solve returned. It is the result's only solution.
        **options: As for `solve`, such as `time_limit`.

    Raises:
        InputError: For a solution that OR-Tools does not accept, and for what could make the bound
            wrong: a search in progress, optional visits, unequal vehicles, several depots, and
            costs that can be negative.
    """
    accepted = accepted_solution(model, manager, solution)
    problem, ceiling, notes = relaxation_of(model, manager, accepted)
    relaxed = solve(problem, **{**options, "lower_only": True})
    bound = min(relaxed.bound, ceiling)
    if math.isfinite(bound):
        bound = min(bound, float(math.ceil(bound - _ROUNDING * abs(bound))))
    value = accepted.objective
    if bound >= value + 1:
        raise SolverError(
            f"orbound's bound {bound} is above the objective {value} of a solution that OR-Tools "
            "accepts, which is a fault in orbound"
        )
    solutions = (Solution((float(value),), accepted.routes),)
    stopped = relaxed.status == Status.STOPPED
    result = replace(
        relaxed,
        status=Status.STOPPED if stopped else Status.BOUNDED,
        reason=relaxed.reason if stopped else None,
        objectives=("objective",),
        lower=LowerSet.staircase([(bound,)]),
        solutions=solutions,
        notes=(*relaxed.notes, *notes),
    )
    # The objective is a whole number, so no relative tolerance may close a gap of 1 or more.
    return result.with_solutions(solutions) if bound > value - 1 else result
