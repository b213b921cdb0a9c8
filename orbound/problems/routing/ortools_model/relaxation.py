"""Reading an OR-Tools `RoutingModel` as a `Routing` that relaxes it."""

import math
from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np

from orbound.pricing.paths.resources import Resource
from orbound.problems.routing.dimensions import Key
from orbound.problems.routing.ortools_model.dimensions import EXACT, ModelDimension
from orbound.problems.routing.ortools_model.network import DEPOTS, END, START, Network
from orbound.problems.routing.ortools_model.probing import propagated
from orbound.problems.routing.ortools_model.solution import Accepted
from orbound.problems.routing.ortools_model.unread import unread_parts
from orbound.problems.routing.problem import Routing
from orbound.problems.routing.vehicles import Group, VehicleType
from orbound.support.arrays import Floats
from orbound.support.errors import InputError


class Relaxation(NamedTuple):
    """Each solution of the model costs no less than its routes in `problem`, or than `ceiling`.

    Attributes:
        problem: Without the arcs and penalties that cost more than the solution, or than a float
            holds exactly. Its vehicles are the model's, and its customers the manager's nodes.
        ceiling: The least of those costs, or +inf.
        notes: What the model has and `problem` lacks.
    """

    problem: Routing
    ceiling: float
    notes: list[str]


def relaxation_of(model: Any, manager: Any, solution: Accepted | None) -> Relaxation | None:
    """None if propagation alone shows that the model has no solution."""
    with propagated(model) as feasible:
        if not feasible:
            return None
        network = Network(model)
        dimensions = [ModelDimension(model, name, network) for name in model.GetAllDimensionNames()]
    network.find_who_must_serve()
    pairs = network.pairs()
    unread = unread_parts(model, network, pairs)
    resources, global_span_costs, notes = _resources(dimensions, pairs, model.vehicles())
    ceiling = _Ceiling(EXACT if solution is None else min(solution.objective + 1, EXACT))
    vehicles = [
        _vehicle(model, network, k, ceiling.without(_costs(model, network, dimensions, k)), each)
        for k, each in enumerate(resources)
    ]
    node = manager.IndexToNode
    problem = Routing(
        np.zeros((DEPOTS + len(network.customers),) * 2),
        max_vehicles=model.GetMaximumNumberOfActiveVehicles() or None,
        names=["start", "end", *map(node, network.customers)],
        initial_routes=() if solution is None else solution.by_vehicle,
        depots=DEPOTS,
        vehicles=vehicles,
        groups=_groups(model, network, node, ceiling),
        pairs=[(node(pickup), node(delivery)) for pickup, delivery in pairs],
        global_span_cost=global_span_costs,
    )
    notes = [*(f"The bound does not read {part}." for part in unread), *notes]
    return Relaxation(problem, ceiling.least, notes)


class _Ceiling:
    """Makes costs from a limit on infinite, and remembers the least of those."""

    def __init__(self, limit: int) -> None:
        self._limit, self.least = limit, math.inf

    def without(self, costs: Floats) -> Floats:
        too_dear = costs >= self._limit
        self.least = min(self.least, float(costs.min(where=too_dear, initial=math.inf)))
        return np.where(too_dear, math.inf, costs)


def _resources(
    dimensions: list[ModelDimension], pairs: list[tuple[int, int]], vehicles: int
) -> tuple[list[list[Resource]], dict[Key, float], list[str]]:
    """Those of each vehicle, the global span costs by their position, and notes."""
    resources: list[list[Resource]] = [[] for _ in range(vehicles)]
    costs, notes = dict[Key, float](), []
    timed = next(
        (each for each in dimensions if each.counts_waiting and not each.is_too_late), None
    )
    for each in dimensions:
        if each.is_too_late:
            notes.append(
                f"Dimension {each.name!r} has windows that open 2^53 or more after its start, too "
                "late for floats to hold, so the bound ignores it."
            )
            continue
        if each.falls:
            parts = each.falling(pairs)
        else:
            costs[len(resources[0])] = each.global_span_cost
            parts = [[one] for one in each.rising(each is timed or not each.counts_waiting)]
        for own, more in zip(resources, parts, strict=True):
            own += more
        notes += [f"The bound does not read {p} of dimension {each.name!r}." for p in each.unread]
    return resources, costs, notes


def _costs(model: Any, network: Network, dimensions: list[ModelDimension], vehicle: int) -> Floats:
    """OR-Tools' arc costs include the fixed cost, and a span cost's share on the transits."""
    kind = "cost", model.GetCostClassIndexOfVehicle(vehicle)
    costs = network.matrix(model.GetArcCostForVehicle, vehicle, kind).astype(np.float64)
    if costs.min(where=network.allowed[vehicle], initial=0) < 0:
        raise InputError("orbound cannot bound a routing model with negative arc costs")
    for each in dimensions:
        costs += float(each.slack_costs[vehicle]) * each.least_slack[vehicle, :, None]
    if not model.IsVehicleUsedWhenEmpty(vehicle):
        costs[START, END] = 0
    return np.where(network.allowed[vehicle], costs, math.inf)


def _vehicle(
    model: Any, network: Network, vehicle: int, costs: Floats, resources: list[Resource]
) -> VehicleType:
    """An empty route never pays the fixed cost, so there that stays in the first arcs."""
    drives = model.IsVehicleUsedWhenEmpty(vehicle) or not network.allowed[vehicle][START, END]
    fixed = (
        0
        if drives
        else min(model.GetFixedCostOfVehicle(vehicle), costs[START, DEPOTS:].min(initial=EXACT))
    )
    costs[START] -= fixed
    costs[START, END] = costs[START, END] if drives else math.inf
    return VehicleType(
        1,
        fixed_cost=fixed,
        travel=costs,
        start="start",
        end="end",
        customers=None if model.GetMaximumNumberOfActiveVehicles() else (),
        used_when_empty=drives,
        resources=tuple(resources),
    )


def _groups(model: Any, network: Network, node: Any, ceiling: _Ceiling) -> list[Group]:
    """The disjunctions. A negative penalty leaves no choice. A start is always visited."""
    members, mandatory = defaultdict[int, list[int]](list), set(network.mandatory)
    for index in network.customers:
        for disjunction in model.GetDisjunctionIndices(index):
            members[disjunction].append(index)
    starts = Counter(
        k for v in network.vehicles for k in model.GetDisjunctionIndices(model.Start(v))
    )
    groups = []
    for k in range(model.GetNumberOfDisjunctions()):
        penalty = model.GetDisjunctionPenalty(k)
        count = model.GetDisjunctionMaxCardinality(k) - starts[k]
        cost = math.inf if penalty < 0 else float(ceiling.without(np.array(float(penalty))))
        per_visit = model.GetDisjunctionPenaltyCostBehavior(k) == model.PENALIZE_PER_INACTIVE
        if not len(members[k]) == count == len(mandatory.intersection(members[k])):
            groups.append(Group([*map(node, members[k])], cost, count, per_visit))
    grouped = {name for each in groups for name in each.customers}
    return groups + [Group([name]) for name in map(node, network.mandatory) if name in grouped]
