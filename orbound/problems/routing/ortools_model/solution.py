"""Solutions of a `RoutingModel`, as OR-Tools itself accepts and prices them."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from ortools.constraint_solver import pywrapcp  # type: ignore[import-untyped]

from orbound.core.result import Solution
from orbound.problems.routing.ortools_model.probing import may_take
from orbound.support.errors import InputError

INT64_MAX = 2**63 - 1
"""OR-Tools' "no limit". Its sums saturate there."""

_SECONDS_TO_READ = 5


class Accepted(NamedTuple):
    """A solution that the model accepts.

    Attributes:
        by_vehicle: The routes of the vehicles that are used, as the manager's nodes.
        dropped: The nodes that it leaves out.
        objective: Its value in the model.
    """

    by_vehicle: dict[int, tuple[int, ...]]
    dropped: tuple[int, ...]
    objective: int

    @property
    def solution(self) -> Solution:
        routes, vehicles = tuple(self.by_vehicle.values()), tuple(self.by_vehicle)
        return Solution((float(self.objective),), routes, vehicles=vehicles, dropped=self.dropped)


def check_model(model: Any, manager: Any) -> None:
    if _is_in_search(model):
        raise InputError(
            "the routing model is in the middle of a search, which has fixed its variables: "
            "call routing_bound after the solve returns"
        )
    sizes = manager.GetNumberOfIndices(), manager.GetNumberOfVehicles()
    if sizes != (model.Size() + model.vehicles(), model.vehicles()):
        raise InputError("the index manager is not the one that this routing model was made with")


def accepted_solution(model: Any, manager: Any, solution: Any) -> Accepted:
    """Refuses anything but a complete solution of this model."""
    if solution is None:
        raise InputError(
            "there is no solution: the routing solver returned None. improve=True looks for one"
        )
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
    return read_assignment(model, manager, solution)


def read_assignment(model: Any, manager: Any, assignment: Any) -> Accepted:
    paths = {k: _path(model, assignment, k)[1:-1] for k in range(model.vehicles())}
    routes = {k: tuple(map(manager.IndexToNode, path)) for k, path in paths.items() if path}
    dropped = (k for k in range(model.Size()) if assignment.Value(model.NextVar(k)) == k)
    return Accepted(routes, tuple(map(manager.IndexToNode, dropped)), assignment.ObjectiveValue())


def assignment_of(model: Any, manager: Any, by_vehicle: Mapping[int, Sequence[Hashable]]) -> Any:
    """The plan with the cumuls that OR-Tools finds best, or None if OR-Tools rejects it.

    `ReadAssignmentFromRoutes` heeds neither locks nor a pickup and a delivery on different routes,
    which OR-Tools' searches do. It returns the same object each time, so this is a copy.
    """
    routes = [[*map(manager.NodeToIndex, by_vehicle.get(k, ()))] for k in range(model.vehicles())]
    if any(not model.VehicleVar(i).Contains(k) for k, route in enumerate(routes) for i in route):
        return None  # OR-Tools would log an error.
    if not (found := _read_in_time(model, routes)):
        return None
    assignment, locks = model.solver().Assignment(found), model.PreAssignment()
    locked = filter(locks.IntVarContainer().Contains, map(model.NextVar, range(model.Size())))
    if any(not locks.Min(each) <= assignment.Value(each) <= locks.Max(each) for each in locked):
        return None
    return None if _may_part_a_pair(model, routes) else assignment


def _read_in_time(model: Any, routes: list[list[int]]) -> Any:
    """Reading is under the time limit that the last solve left, which may be none at all, or 0.

    Only another solve sets a new limit. This one stops at its first solution.
    """
    parameters, start = pywrapcp.DefaultRoutingSearchParameters(), model.solver().Assignment()
    parameters.solution_limit, parameters.time_limit.seconds = 1, _SECONDS_TO_READ
    if not model.RoutesToAssignment(routes, True, True, start):
        return None
    model.SolveFromAssignmentWithParameters(start, parameters)
    return model.ReadAssignmentFromRoutes(routes, True)


def _may_part_a_pair(model: Any, routes: list[list[int]]) -> bool:
    """A pickup's delivery is among those that cannot come just before it."""
    vehicle = {index: k for k, route in enumerate(routes) for index in route}
    deliveries = [*filter(model.IsDelivery, range(model.Size()))]
    for pickup in filter(model.IsPickup, vehicle):
        if len(model.GetSameVehicleIndicesOfIndex(pickup)) == 1:
            last = pickup, model.End(vehicle[pickup])
            own = [each for each in deliveries if not may_take(model, [(each, pickup), last])]
            if {vehicle[each] for each in own if each in vehicle} != {vehicle[pickup]}:
                return True
    return False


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
