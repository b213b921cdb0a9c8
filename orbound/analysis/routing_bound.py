"""`routing_bound`: how far from optimal a solution of OR-Tools' routing library is."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from orbound.bounds import LowerSet
from orbound.core.result import Result, Solution, Status
from orbound.problems.checks.routes import route_faults
from orbound.problems.routing.ortools_model.relaxation import relaxation_of
from orbound.problems.routing.ortools_model.solution import (
    Accepted,
    accepted_solution,
    assignment_of,
    check_model,
    read_assignment,
)
from orbound.problems.routing.problem import Routing
from orbound.solver.solve import solve
from orbound.support.errors import InputError, SolverError

_ROUNDING = 1e-12
"""A bound is a sum of floats, which may be this fraction of itself too high."""

_REJECTED = "OR-Tools rejects the best plan of the relaxation, for a constraint that is not read."


def routing_bound(
    model: Any, manager: Any, solution: Any, *, improve: bool = False, **options: Any
) -> Result:
    """A lower bound on the objective of a `RoutingModel`, and the gap of your solution.

    It reads the vehicles, the arcs, the dimensions with their span costs, the disjunctions, and the
    pickups and deliveries. Whatever else the model asks or charges only makes the bound weaker. The
    result's notes name each such part that pywrapcp exposes.

    Args:
        model: A `pywrapcp.RoutingModel` whose search has ended.
        manager: Its `RoutingIndexManager`.
        solution: The assignment that the solve returned. With `improve` it may be None.
        improve: The result's solution is the best that OR-Tools accepts, and not just yours.
            `routing_assignment` makes it an `Assignment`. With a time limit, `exact` is the
            default.
        **options: As for `solve`, such as `time_limit` and `exact`.

    Raises:
        InputError: For a solution that OR-Tools does not accept, and for what could make the bound
            wrong: a search in progress, and costs that can be negative.
    """
    check_model(model, manager)
    if improve and model.CostVar() is None:
        model.CloseModel()
    best = None if improve and solution is None else accepted_solution(model, manager, solution)
    if (relaxation := relaxation_of(model, manager, best)) is None:
        reason = "OR-Tools' own propagation finds that the constraints contradict each other"
        return Result("routing", Status.INFEASIBLE, ("objective",), LowerSet(), reason=reason)
    problem, ceiling, notes = relaxation
    unread = [] if best is None else list(_unread_costs(problem, best))
    exact = options.get("exact", improve and options.get("time_limit") is not None)
    relaxed = solve(problem, **{**options, "exact": exact, "lower_only": not (improve or exact)})
    for found in relaxed.solutions if improve else ():
        if best is None or found.objectives[0] < best.objective:
            priced = _priced(model, manager, found, best, solution)
            if priced is None:
                notes.append(_REJECTED)
            elif best is None or priced.objective < best.objective:
                best, unread = priced, list(_unread_costs(problem, priced))
    result = replace(relaxed, objectives=("objective",), notes=(*relaxed.notes, *notes, *unread))
    return _enclosing(result, min(relaxed.bound, ceiling), best)


def routing_assignment(model: Any, manager: Any, solution: Solution) -> Any:
    """A solution of `routing_bound` as an `Assignment` of the model, with its cumuls."""
    check_model(model, manager)
    if not isinstance(solution, Solution) or len(solution.vehicles) != len(solution.routes):
        raise InputError("routing_assignment takes one of the solutions that routing_bound returns")
    routes = dict(zip(solution.vehicles, solution.routes, strict=True))
    stops = [node for route in solution.routes for node in route]
    nodes = {manager.IndexToNode(k) for k in range(model.Size()) if not model.IsStart(k)}
    fits = set(routes) <= set(range(model.vehicles())) and len(nodes & set(stops)) == len(stops)
    if not fits or (assignment := assignment_of(model, manager, routes)) is None:
        raise InputError("OR-Tools does not accept this solution in the routing model as it is now")
    return assignment


def _priced(
    model: Any, manager: Any, found: Solution, own: Accepted | None, given: Any
) -> Accepted | None:
    """OR-Tools' verdict. If that overwrites the user's assignment, it gets its plan back."""
    assignment = assignment_of(model, manager, dict(zip(found.vehicles, found.routes, strict=True)))
    if own is not None and read_assignment(model, manager, given) != own:
        assignment_of(model, manager, own.by_vehicle)
    return None if assignment is None else read_assignment(model, manager, assignment)


def _unread_costs(problem: Routing, accepted: Accepted) -> Iterator[str]:
    """The objective also shows the costs that pywrapcp has no getter for, such as path energy."""
    objective, solution = accepted.objective, accepted.solution
    if objective >= 1 / _ROUNDING:
        return
    verdict = route_faults(problem, solution.routes, solution.vehicles)
    for fault in verdict.faults:
        raise SolverError(
            f"orbound has misread the routing model, as it rejects a solution that OR-Tools "
            f"accepts ({fault})"
        )
    if (rest := objective - round(verdict.objectives[0])) < 0:
        raise InputError(
            f"the solution's objective {objective} is below the {objective - rest} that its routes "
            "cost, so the model has a negative cost term that orbound cannot read"
        )
    if rest:
        timed = problem.global_span_costs or any(f.paths.waiting_cost for f in problem.fleets)
        cause = "costs that are not read" + ", or in spans that could be shorter" * bool(timed)
        yield f"Of the solution's objective {objective}, {rest} is in {cause}."


def _enclosing(relaxed: Result, bound: float, best: Accepted | None) -> Result:
    """The relaxation's result, with the model's bound and solution."""
    if math.isfinite(bound):
        bound = min(bound, float(math.ceil(bound - _ROUNDING * abs(bound))))
    if best is None and bound == math.inf:
        return relaxed
    if best is not None and bound >= best.objective + 1:
        raise SolverError(
            f"orbound's bound {bound} is above the objective {best.objective} of a solution that "
            "OR-Tools accepts, which is a fault in orbound"
        )
    stopped = relaxed.status == Status.STOPPED
    result = replace(
        relaxed,
        status=Status.STOPPED if stopped else Status.BOUNDED,
        reason=relaxed.reason if stopped else None,
        lower=LowerSet.staircase([(bound,)]),
        solutions=() if best is None else (best.solution,),
    )
    # The objective is a whole number, so no relative tolerance may close a gap of 1 or more.
    is_proven = best is not None and bound > best.objective - 1
    return result.with_solutions(result.solutions) if is_proven else result
