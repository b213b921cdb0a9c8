"""The costs and constraints of a `RoutingModel` that its relaxation leaves out.

Leaving out a constraint, or a cost that is never negative, only lowers a bound. Each that pywrapcp
lets us see gets a note, and a cost that can be negative is refused.
"""

from typing import Any

from orbound.problems.routing.ortools_model.network import Network
from orbound.support.errors import InputError


def unread_parts(model: Any, network: Network, pairs: list[tuple[int, int]]) -> list[str]:
    """Each in words. Raises `InputError` for a cost that can be negative."""
    costs, constraints = _costs(model), _constraints(model, network, pairs)
    for name in model.GetAllDimensionNames():
        dimension, where = model.GetDimensionOrDie(name), f" of dimension {name!r}"
        costs |= {part + where: each for part, each in _dimension_costs(model, dimension).items()}
        limits = _dimension_constraints(model, dimension)
        constraints |= {part + where: present for part, present in limits.items()}

    for part in (part for part, factors in costs.items() if min(factors, default=0) < 0):
        raise InputError(f"orbound cannot bound a routing model where {part} can be negative")
    unread = [part for part, factors in costs.items() if any(factors)]
    return unread + [part for part, present in constraints.items() if present]


def _costs(model: Any) -> dict[str, list[int]]:
    """The factors of each kind of cost."""
    groups = range(model.GetNumberOfSoftSameVehicleConstraints())
    return {
        "the amortized costs": [
            *model.GetAmortizedLinearCostFactorOfVehicles(),
            *(-each for each in model.GetAmortizedQuadraticCostFactorOfVehicles()),
        ],
        "the costs of soft same-vehicle constraints": [*map(model.GetSoftSameVehicleCost, groups)],
    }


def _constraints(model: Any, network: Network, pairs: list[tuple[int, int]]) -> dict[str, bool]:
    others = set(network.customers).difference(*pairs)
    shipped = {index for index in others if model.IsPickup(index) or model.IsDelivery(index)}
    policies = {*map(model.GetPickupAndDeliveryPolicyOfVehicle, network.vehicles)}
    return {
        "the pickups and deliveries that are not one to one, with equal VehicleVars": bool(shipped),
        "the LIFO order of deliveries": bool(pairs) and model.PICKUP_AND_DELIVERY_LIFO in policies,
        "the FIFO order of deliveries": bool(pairs) and model.PICKUP_AND_DELIVERY_FIFO in policies,
        "that some nodes must share a vehicle": any(
            len(model.GetSameVehicleIndicesOfIndex(index)) > 1 for index in others - shipped
        ),
        "that some nodes are visited all or none": any(
            len(model.GetSameActivityIndicesOfIndex(index)) > 1
            for index in others.difference(network.mandatory)
        ),
        "the incompatibilities and requirements of visit types": model.HasTypeRegulations(),
        "the locks on routes": not model.PreAssignment().Empty(),
    }


def _dimension_costs(model: Any, dimension: Any) -> dict[str, list[int]]:
    fleet, indices = range(model.vehicles()), range(model.Size() + model.vehicles())
    linear, quadratic = (
        dimension.HasSoftSpanUpperBounds(),
        dimension.HasQuadraticCostSoftSpanUpperBounds(),
    )
    return {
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


def _dimension_constraints(model: Any, dimension: Any) -> dict[str, bool]:
    return {
        "the breaks": dimension.HasBreakConstraints(),
        "the pickup-to-delivery limits": dimension.HasPickupToDeliveryLimits(),
        "the resource groups": bool(model.GetDimensionResourceGroupIndices(dimension)),
    }
