"""The user's solution of a `RoutingModel`, as OR-Tools itself accepts and prices it."""

from itertools import pairwise
from typing import Any, NamedTuple

from orbound.support.errors import InputError

INT64_MAX = 2**63 - 1
"""OR-Tools' "no limit". Its sums saturate there."""


class Accepted(NamedTuple):
    """A solution that the model accepts.

    Attributes:
        routes: Of the vehicles that are used, as the manager's nodes.
        objective: Its value in the model.
        arc_costs: The part of the objective that its arcs cost, with the vehicles' fixed costs.
    """

    routes: tuple[tuple[int, ...], ...]
    objective: int
    arc_costs: int


def accepted_solution(model: Any, manager: Any, solution: Any) -> Accepted:
    """Refuses anything but a complete solution of this model, given outside a search."""
    if _is_in_search(model):
        raise InputError(
            "the routing model is in the middle of a search, which has fixed its variables: "
            "call routing_bound after the solve returns"
        )
    if solution is None:
        raise InputError("there is no solution: the routing solver returned None")
    sizes = manager.GetNumberOfIndices(), manager.GetNumberOfVehicles()
    if sizes != (model.Size() + model.vehicles(), model.vehicles()):
        raise InputError("the index manager is not the one that this routing model was made with")
    # OR-Tools aborts the process when an assignment is asked for a variable that it lacks.
    successors = [model.NextVar(index) for index in range(model.Size())]
    if not all(map(solution.IntVarContainer().Contains, successors)):
        raise InputError(
            "the solution lacks a NextVar of this routing model: "
            "it is incomplete, or it is another model's"
        )
    if not all(map(solution.Bound, successors)):
        raise InputError("the solution is incomplete: one of its NextVars has no value")
    if model.CostVar() is None or not solution.HasObjective():
        raise InputError(
            "the solution has no objective value: "
            "pass what a solve or ReadAssignmentFromRoutes returns"
        )
    if not _is_accepted(model, solution):
        raise InputError(
            "OR-Tools does not accept this solution, at its objective value, "
            "in the routing model as it is now"
        )
    paths = [_path(model, solution, vehicle) for vehicle in range(model.vehicles())]
    arc_costs = sum(
        model.GetArcCostForVehicle(tail, head, vehicle)
        for vehicle, path in enumerate(paths)
        for tail, head in pairwise(path)
    )
    routes = (tuple(map(manager.IndexToNode, path[1:-1])) for path in paths)
    return Accepted(
        tuple(filter(None, routes)), solution.ObjectiveValue(), min(arc_costs, INT64_MAX)
    )


def _is_in_search(model: Any) -> bool:
    """A failed `CheckAssignment` also leaves a depth, but it undoes its propagation.

    Every search begins by propagating that no node's successor is a start.
    """
    successors = map(model.NextVar, range(model.Size()))
    return model.solver().SolveDepth() > 0 and not any(
        each.Contains(model.Start(0)) for each in successors
    )


def _is_accepted(model: Any, solution: Any) -> bool:
    """Propagates every constraint of the model on the solution's values.

    `ReadAssignmentFromRoutes` would also run the user's search monitors, reset the model's
    status, and overwrite the assignment that it returned last, which may be this one.
    """
    priced = model.solver().Assignment(solution)
    priced.Add(model.CostVar())
    priced.SetValue(model.CostVar(), solution.ObjectiveValue())
    return bool(model.solver().Solve(model.solver().RestoreAssignment(priced)))


def _path(model: Any, solution: Any, vehicle: int) -> list[int]:
    path = [model.Start(vehicle)]
    while not model.IsEnd(path[-1]):
        path.append(solution.Value(model.NextVar(path[-1])))
    return path
