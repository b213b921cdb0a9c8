"""The costs and constraints of a `RoutingModel` that its relaxation leaves out.

Leaving out a constraint, or a cost that is never negative, only lowers a bound. Each that pywrapcp
lets us see gets a note, and a cost that can be negative is refused.
"""

from collections.abc import Iterator
from typing import Any

from orbound.problems.routing.ortools_model.network import Network
from orbound.problems.routing.ortools_model.solution import INT64_MAX, Accepted
from orbound.support.errors import InputError


def notes_on_unread(model: Any, network: Network, solution: Accepted) -> list[str]:
    """A sentence for each unread part of the model. Raises `InputError` for a negative cost."""
    costs, constraints = _costs(model, network), _constraints(model, network)
    for name in model.GetAllDimensionNames():
        dimension, where = model.GetDimensionOrDie(name), f" of dimension {name!r}"
        costs |= {part + where: each for part, each in _dimension_costs(model, dimension).items()}
        limits = _dimension_constraints(model, dimension, network)
        constraints |= {part + where: present for part, present in limits.items()}

    for part in (part for part, factors in costs.items() if min(factors, default=0) < 0):
        raise InputError(f"orbound cannot bound a routing model where {part} can be negative")
    unread = [part for part, factors in costs.items() if any(factors)]
    unread += [part for part, present in constraints.items() if present]
    return [*(f"The bound does not read {part}." for part in unread), *_beyond_arcs(solution)]


def _beyond_arcs(solution: Accepted) -> Iterator[str]:
    """The objective also shows the costs that pywrapcp has no getter for, such as path energy."""
    objective, rest = solution.objective, solution.objective - solution.arc_costs
    if rest < 0:
        raise InputError(
            f"the solution's objective {objective} is below the {solution.arc_costs} that its arcs "
            "cost, so the model has a negative cost term that orbound cannot read"
        )
    if rest:
        yield f"Of the solution's objective {objective}, {rest} is in costs that are not read."


def _costs(model: Any, network: Network) -> dict[str, list[int]]:
    """The factors of each kind of cost."""
    fleet, groups = range(model.vehicles()), range(model.GetNumberOfSoftSameVehicleConstraints())
    return {
        "the amortized costs": [
            *model.GetAmortizedLinearCostFactorOfVehicles(),
            *(-each for each in model.GetAmortizedQuadraticCostFactorOfVehicles()),
        ],
        "the costs of soft same-vehicle constraints": [*map(model.GetSoftSameVehicleCost, groups)],
        "the costs of vehicles that are used when empty": [
            model.GetArcCostForVehicle(model.Start(k), model.End(k), k) for k in fleet
        ],
        "the penalties of disjunctions": [*_penalties_paid(model, network)],
    }


def _penalties_paid(model: Any, network: Network) -> Iterator[int]:
    """Of the disjunctions with too few nodes switched on. A negative penalty means "mandatory"."""
    missing = [*map(model.GetDisjunctionMaxCardinality, range(model.GetNumberOfDisjunctions()))]
    for index in network.customers:
        for disjunction in model.GetDisjunctionIndices(index):
            missing[disjunction] -= 1
    return (max(model.GetDisjunctionPenalty(k), 0) for k, count in enumerate(missing) if count > 0)


def _constraints(model: Any, network: Network) -> dict[str, bool]:
    customers, vehicles = network.customers, network.vehicles
    return {
        "the pickups and deliveries": any(map(model.IsPickup, range(model.Size()))),
        "the vehicles allowed at each node": not all(
            model.IsVehicleAllowedForIndex(k, index) and model.VehicleVar(index).Contains(k)
            for index in customers
            for k in vehicles
        ),
        "the incompatibilities and requirements of visit types": model.HasTypeRegulations(),
        "the maximum number of active vehicles": (
            model.GetMaximumNumberOfActiveVehicles() < len(vehicles)
        ),
        "that a vehicle must be used": any(
            model.ActiveVehicleVar(k).Min()
            or not model.NextVar(model.Start(k)).Contains(model.End(k))
            for k in vehicles
        ),
        "that a vehicle must stay unused": not all(
            model.ActiveVehicleVar(k).Max() for k in vehicles
        ),
        "the vehicles' differences in the costs of first and last arcs": (
            network.tells_vehicles_apart(model.GetArcCostForVehicle)
        ),
        "the vehicles' differences in the first and last arcs that they may take": (
            network.forbids_arcs_by_vehicle
        ),
        "the locks on routes": not model.PreAssignment().Empty(),
    }


def _dimension_costs(model: Any, dimension: Any) -> dict[str, list[int]]:
    """OR-Tools adds a span cost on transits to the arc costs, so only that on slack is unread."""
    fleet, indices = range(model.vehicles()), range(model.Size() + model.vehicles())
    waits = any(dimension.SlackVar(index).Max() for index in range(model.Size()))
    linear, quadratic = (
        dimension.HasSoftSpanUpperBounds(),
        dimension.HasQuadraticCostSoftSpanUpperBounds(),
    )
    return {
        "the global span cost": [dimension.global_span_cost_coefficient()],
        "the span cost on the slack": [
            dimension.GetSpanCostCoefficientForVehicle(k) for k in fleet if waits
        ],
        "the slack cost": [dimension.GetSlackCostCoefficientForVehicle(k) for k in fleet if waits],
        "the soft upper bounds": [*map(dimension.GetCumulVarSoftUpperBoundCoefficient, indices)],
        "the soft lower bounds": [*map(dimension.GetCumulVarSoftLowerBoundCoefficient, indices)],
        "the soft span limits": [
            dimension.GetSoftSpanUpperBoundForVehicle(k).cost for k in fleet if linear
        ],
        "the quadratic soft span limits": [
            dimension.GetQuadraticCostSoftSpanUpperBoundForVehicle(k).cost
            for k in fleet
            if quadratic
        ],
    }


def _dimension_constraints(model: Any, dimension: Any, network: Network) -> dict[str, bool]:
    cumul, vehicles = dimension.CumulVar, network.vehicles
    starts, ends = [*map(model.Start, vehicles)], [*map(model.End, vehicles)]
    cumuls = [*map(cumul, (*starts, *network.customers, *ends))]
    slacks = [*map(dimension.SlackVar, (*starts, *network.customers))]
    earliest = min((cumul(index).Min() for index in starts), default=0)
    longest_wait = max((each.Min() for each in cumuls), default=0) - earliest
    return {
        "the span limits": any(
            dimension.GetSpanUpperBoundForVehicle(k) < INT64_MAX for k in vehicles
        ),
        "the breaks": dimension.HasBreakConstraints(),
        "the pickup-to-delivery limits": dimension.HasPickupToDeliveryLimits(),
        "the resource groups": bool(model.GetDimensionResourceGroupIndices(dimension)),
        "the limits on the slack": any(each.Min() or each.Max() < longest_wait for each in slacks),
        "the gaps in the windows": any(each.Size() <= each.Max() - each.Min() for each in cumuls),
        "the vehicles' differences in the first and last transits": (
            network.tells_vehicles_apart(dimension.GetTransitValue)
        ),
        "the vehicles' differences in the windows": any(
            len({(cumul(index).Min(), cumul(index).Max()) for index in side}) > 1
            for side in (starts, ends)
        ),
    }
