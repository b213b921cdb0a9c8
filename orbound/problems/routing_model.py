"""Reading an OR-Tools `RoutingModel` as a `Routing` that relaxes it."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from orbound.arrays import Floats
from orbound.errors import InputError
from orbound.pricing.path_problem import PathProblem
from orbound.pricing.resources import Resource
from orbound.problems.routing import Routing

_UNLIMITED = 2**53
"""OR-Tools writes "no limit" as a huge integer. From here on they are no longer exact as floats."""


class Reading(NamedTuple):
    problem: Routing
    routes: tuple[tuple[int, ...], ...]  # of the solution, as the manager's nodes
    notes: list[str]


def read_routing_model(model: Any, manager: Any, solution: Any) -> Reading:
    """The vehicles' common start and common end together are the depot, so they may differ."""
    if solution is None:
        raise InputError("there is no solution: the routing solver returned None")
    customers = [index for index in range(model.Size()) if not model.IsStart(index)]
    _refuse_what_would_not_relax(model, manager, customers)
    names = [manager.IndexToNode(index) for index in (model.Start(0), *customers)]
    routes = tuple(
        filter(None, (_route(model, manager, solution, k) for k in range(model.vehicles())))
    )

    costs = _matrix(model, customers, model.GetArcCostForVehicle)
    if costs.min() < 0:
        raise InputError("orbound cannot bound a routing model with negative arc costs")
    for tail, index in enumerate(customers, start=1):
        successor = model.NextVar(index)
        costs[tail, 1:][[not successor.Contains(head) for head in customers]] = math.inf

    resources, notes = [], []
    paths = [(0, *map(names.index, route), 0) for route in routes]
    for name in model.GetAllDimensionNames():
        resource = _resource(model, model.GetDimensionOrDie(name), customers)
        # A transit that depends on more than the arc shows itself by failing the solution.
        if resource is not None and all(map(PathProblem(costs, [resource]).allows, paths)):
            resources.append(resource)
        else:
            notes.append(f"Dimension {name!r} can decrease along a route, so the bound ignores it.")
    problem = Routing(
        costs,
        max_vehicles=model.vehicles(),
        resources=resources,
        names=names,
        initial_routes=routes,
    )
    return Reading(problem, routes, notes)


def _refuse_what_would_not_relax(model: Any, manager: Any, customers: list[int]) -> None:
    vehicles = range(model.vehicles())
    ends = {
        (manager.IndexToNode(model.Start(k)), manager.IndexToNode(model.End(k))) for k in vehicles
    }
    features = {
        "several depots": len(ends) > 1,
        "optional visits (disjunctions)": any(
            model.GetDisjunctionIndices(index) and not model.ActiveVar(index).Min()
            for index in customers
        ),
        "unequal vehicles": model.GetVehicleClassesCount() > 1,
        "amortized costs": any(model.GetAmortizedQuadraticCostFactorOfVehicles()),
    }
    for feature in (name for name, present in features.items() if present):
        raise InputError(f"orbound cannot bound a routing model with {feature}")


def _route(model: Any, manager: Any, solution: Any, vehicle: int) -> tuple[int, ...]:
    nodes, index = [], model.Start(vehicle)
    while not model.IsEnd(index := solution.Value(model.NextVar(index))):
        nodes.append(manager.IndexToNode(index))
    return tuple(nodes)


def _matrix(model: Any, customers: list[int], value: Callable[[int, int, int], int]) -> Floats:
    """A value of each arc for the first vehicle, which stands for all."""
    tails, heads = [model.Start(0), *customers], [model.End(0), *customers]
    matrix = np.array(
        [
            [value(a, b, 0) if i != j else 0 for j, b in enumerate(heads)]
            for i, a in enumerate(tails)
        ],
        dtype=np.float64,
    )
    return np.where(matrix < _UNLIMITED, matrix, math.inf)


def _resource(model: Any, dimension: Any, customers: list[int]) -> Resource | None:
    """The dimension with any amount of slack allowed, if its transits are never negative."""
    use = _matrix(model, customers, dimension.GetTransitValue)
    if use.min() < 0:
        return None
    vehicles = range(model.vehicles())
    opens = min(dimension.CumulVar(model.Start(k)).Min() for k in vehicles)
    closes = max(dimension.CumulVar(model.End(k)).Max() for k in vehicles)
    cumuls = map(dimension.CumulVar, customers)
    windows = np.array(
        [(opens, closes), *((each.Min(), each.Max()) for each in cumuls)], np.float64
    )
    windows[windows >= _UNLIMITED] = math.inf
    if (windows[:, 0] <= opens).all() and (windows[:, 1] >= windows[0, 1]).all():
        return Resource(use, windows[0, 1] - opens)
    return Resource(use, windows=windows)
