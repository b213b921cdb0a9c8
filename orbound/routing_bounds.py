"""`routing_bound`: how far from optimal a solution of OR-Tools' routing library is."""

from dataclasses import replace
from typing import Any

from orbound.errors import InputError
from orbound.problems.routing_model import read_routing_model
from orbound.result import Result, Solution
from orbound.search.plans import is_closed
from orbound.solving import solve


def routing_bound(model: Any, manager: Any, solution: Any, **options: Any) -> Result:
    """A lower bound on the objective of a `RoutingModel`, and the gap of your solution.

    It reads the arc costs, the fixed cost, the fleet size, forbidden arcs, and each dimension's
    transits and ranges. Whatever else the model asks or charges only makes the bound weaker.

    Args:
        model: A `pywrapcp.RoutingModel` that has been solved.
        manager: Its `RoutingIndexManager`.
        solution: The assignment that the solve returned. It is the result's only solution.
        **options: As for `solve`, such as `time_limit`.

    Raises:
        InputError: For what could make the bound wrong: optional visits, unequal vehicles, several
            depots, negative or amortized costs.
    """
    problem, routes, notes = read_routing_model(model, manager, solution)
    result = solve(problem, **{**options, "lower_only": True})
    value = float(solution.ObjectiveValue())
    if not is_closed(value, result.bound):
        raise InputError(
            f"the solution's objective {value:g} is below the bound {result.bound:g} on its arc "
            "costs, so the model has a negative cost term that orbound cannot read"
        )
    result = result.with_solutions([Solution((value,), routes)])
    return replace(result, objectives=("objective",), notes=tuple(notes))
