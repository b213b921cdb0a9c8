"""Reading an OR-Tools `RoutingModel` as a `Routing` that relaxes it."""

import math
from typing import Any, NamedTuple

import numpy as np

from orbound.pricing.paths.resources import Resource
from orbound.problems.routing.ortools_model.network import Network
from orbound.problems.routing.ortools_model.solution import Accepted
from orbound.problems.routing.ortools_model.unread import notes_on_unread
from orbound.problems.routing.problem import Routing
from orbound.support.errors import InputError

_EXACT = 2**53
"""Floats hold every whole number below this."""


class Relaxation(NamedTuple):
    """Each solution of the model costs no less than its routes in `problem`, or than `ceiling`.

    Attributes:
        problem: Without the arcs that cost more than the solution, or than a float holds exactly.
        ceiling: The least cost of those arcs, or +inf.
        notes: What the model has and `problem` lacks.
    """

    problem: Routing
    ceiling: float
    notes: list[str]


def relaxation_of(model: Any, manager: Any, solution: Accepted) -> Relaxation:
    """The vehicles' common start and common end together are the depot, so they may differ."""
    network = Network(model, manager)
    names = [manager.IndexToNode(index) for index in (model.Start(0), *network.customers)]
    costs = network.least(model.GetArcCostForVehicle)
    empty = (
        model.GetArcCostForVehicle(model.Start(k), model.End(k), k) for k in range(model.vehicles())
    )
    if min(costs.min(), *empty) < 0:
        raise InputError("orbound cannot bound a routing model with negative arc costs")
    notes = notes_on_unread(model, network, solution)

    resources = []
    for name in model.GetAllDimensionNames():
        resource = _resource(model, model.GetDimensionOrDie(name), network)
        if isinstance(resource, Resource):
            resources.append(resource)
        else:
            notes.append(f"Dimension {name!r} {resource}, so the bound ignores it.")
    too_dear = costs >= min(solution.objective + 1, _EXACT)
    problem = Routing(
        np.where(network.allowed & ~too_dear, costs, math.inf),
        max_vehicles=len(network.vehicles) or None,
        resources=resources,
        names=names,
        initial_routes=solution.routes,
    )
    return Relaxation(problem, float(costs[too_dear].min()) if too_dear.any() else math.inf, notes)


def _resource(model: Any, dimension: Any, network: Network) -> Resource | str:
    """The dimension with any amount of slack allowed, or why it is no resource.

    Cumuls count from the earliest start, so that the epoch of a clock takes up no precision.
    """
    transits = network.least(dimension.GetTransitValue)
    if transits.min() < 0:
        return "can decrease along a route"
    cumul = dimension.CumulVar
    start = min((cumul(model.Start(k)).Min() for k in network.vehicles), default=0)
    end = max((cumul(model.End(k)).Max() for k in network.vehicles), default=0)
    ranges = [(start, end), *((cumul(i).Min(), cumul(i).Max()) for i in network.customers)]
    opens, closes = (np.clip(ranges, start, end) - start).T
    if opens.max() >= _EXACT:
        return "has windows that open 2^53 or more after its start, too late for floats to hold"
    latest = np.where(closes < _EXACT, closes, math.inf)
    # Every transit beyond the last finite limit has the same effect, so none need be huge.
    use = np.minimum(transits, closes.max(where=closes < _EXACT, initial=0) + 1)
    if not opens.any() and (latest == latest[0]).all():
        return Resource(use, latest[0])
    return Resource(use, windows=np.stack([opens, latest], axis=1))
